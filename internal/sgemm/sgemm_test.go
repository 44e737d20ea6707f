package sgemm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func (p Product) entry(i, j int) (sum float64) {
	if p.Bias != nil {
		sum = float64(p.Bias[j])
	}
	for k := range p.K {
		a := p.A[i*p.K+k]
		if p.TransposeA {
			a = p.A[k*p.M+i]
		}
		sum += float64(a) * float64(p.B[k*p.N+j])
	}
	if p.Rectify {
		return max(sum, 0)
	}
	return sum
}

func TestBothKernelsMatchTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		random := func(n int) []float32 {
			values := make([]float32, n)
			for i := range values {
				values[i] = 2*rng.Float32() - 1
			}
			return values
		}
		p := Product{M: 1 + rng.IntN(30), N: 1 + rng.IntN(120), K: 1 + rng.IntN(40), TransposeA: rng.IntN(2) == 0, Rectify: rng.IntN(2) == 0}
		p.A, p.B = random(p.M*p.K), random(p.K*p.N)
		if rng.IntN(2) == 0 {
			p.Bias = random(p.N)
		}
		p.Unwanted = rng.IntN(2) * rng.IntN(p.N)
		for name, kernel := range map[string]func([]float32){"chosen": p.Into, "portable": p.portable} {
			c := random(p.M*p.N + 1)
			guard := c[p.M*p.N]
			kernel(c)
			for i, got := range c[:p.M*p.N] {
				if i%p.N >= p.N-p.Unwanted {
					continue
				}
				if want := p.entry(i/p.N, i%p.N); !(math.Abs(float64(got)-want) < 1e-4) {
					t.Fatalf("%s, %d×%d×%d: entry %d is %v, want %v", name, p.M, p.N, p.K, i, got, want)
				}
			}
			if c[p.M*p.N] != guard {
				t.Fatalf("%s wrote past the end", name)
			}
		}
	})
}

// Both vector kernels fuse the same products in the same order.
func TestVectorKernelsGiveTheSameBitsOnEveryProcessor(t *testing.T) {
	if !hasVector {
		t.Skip("there is no vector kernel here")
	}
	p := Product{M: 13, N: 68, K: 30}
	numbers := make([]float32, p.M*p.K+p.K*p.N+p.N)
	for i := range numbers {
		numbers[i] = float32(i*7919%201-100) / 37
	}
	p.A, p.B, p.Bias = numbers[:p.M*p.K], numbers[p.M*p.K:][:p.K*p.N], numbers[len(numbers)-p.N:]
	c := make([]float32, p.M*p.N)
	p.Into(c)
	for i, got := range c {
		want := p.Bias[i%p.N]
		for k := range p.K { // The product is exact in float64.
			want = float32(float64(want) + float64(p.A[i/p.N*p.K+k])*float64(p.B[k*p.N+i%p.N]))
		}
		if got != want {
			t.Fatalf("entry %d is %v, want %v", i, got, want)
		}
	}
}

// A rectifier that swallowed NaN would hide divergence.
func TestNaNSurvivesTheRectifier(t *testing.T) {
	p := Product{M: 4, N: 16, K: 1, A: []float32{float32(math.NaN()), 1, 1, 1}, B: make([]float32, 16), Rectify: true}
	c := make([]float32, 64)
	if p.Into(c); !math.IsNaN(float64(c[0])) {
		t.Errorf("got %v", c[0])
	}
}

func TestConversionsGiveTheBitsOfTheirFormulas(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	random := func(n int) (values []float64) {
		for range n {
			values = append(values, 100*rng.NormFloat64())
		}
		return values
	}
	const rows = 3
	for n := 1; n < 20; n++ {
		x, a, b := random(rows*n), random(n), random(n)
		narrow, wide := make([]float32, rows*n+1), make([]float64, rows*n+1)
		Standardise(narrow, x, a, b)
		Restore(wide, narrow[:rows*n], n, a, b)
		for i := range x {
			if narrow[i] != float32((x[i]-a[i%n])*b[i%n]) || wide[i] != float64(float64(narrow[i])*a[i%n])+b[i%n] {
				t.Fatalf("width %d: entry %d is %v, and then %v", n, i, narrow[i], wide[i])
			}
		}
		sum := slices.Clone(a)
		AddScaled(sum, b[0], narrow[:n])
		for j := range sum {
			if sum[j] != a[j]+float64(b[0]*float64(narrow[j])) {
				t.Fatalf("width %d: sum %d is %v", n, j, sum[j])
			}
		}
		if narrow[rows*n] != 0 || wide[rows*n] != 0 {
			t.Fatalf("width %d: it wrote past the end", n)
		}
	}
}

func TestMaskAndTransposeMatchTheirDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.IntRange(1, 30).Draw(t, "rows")
		columns := rapid.IntRange(1, 30).Draw(t, "columns")
		n := rows * columns
		x := make([]float32, n)
		for i := range x {
			x[i] = float32(1 + i)
		}
		gates := rapid.SliceOfN(rapid.SampledFrom([]float32{0, float32(math.Copysign(0, -1)), 1e-40, 2}), n, n).Draw(t, "gates")

		masked := make([]float32, n+1)
		transposed := make([]float32, n+1)
		Mask(masked[:n], x, gates)
		Transpose(transposed, x, rows, columns)
		for i, v := range x {
			if got := transposed[i%columns*rows+i/columns]; got != v {
				t.Fatalf("entry %d is transposed to %v", i, got)
			}
			if gates[i] == 0 {
				v = 0
			}
			if masked[i] != v {
				t.Fatalf("entry %d is masked to %v, want %v", i, masked[i], v)
			}
		}
		if masked[n] != 0 || transposed[n] != 0 {
			t.Fatal("it wrote past the end")
		}
	})
}
