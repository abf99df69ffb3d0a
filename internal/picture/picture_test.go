package picture

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"testing"
	"time"
)

func grey(level uint8, marks ...image.Point) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, 8, 4))
	draw.Draw(img, img.Rect, image.NewUniform(color.Gray{Y: level}), image.Point{}, draw.Src)
	for _, p := range marks {
		img.Set(p.X, p.Y, color.White)
	}
	return img
}

func TestCompareCountsPixelsBeyondTheTolerance(t *testing.T) {
	got, want := grey(102, image.Pt(1, 1), image.Pt(5, 2)), grey(100)
	if err := Compare(got, want, Tolerance{Channel: 2, Pixels: 2}); err != nil {
		t.Error(err)
	}
	mismatch, ok := errors.AsType[*MismatchError](Compare(got, want, Tolerance{Channel: 2, Pixels: 1}))
	if !ok || mismatch.Error() != "2 pixels within (1,1)-(6,3) differ by more than 2, the worst by 155; 1 may" {
		t.Fatalf("got %v", mismatch)
	}
	if wrong, right := mismatch.Image.RGBAAt(5, 2), mismatch.Image.RGBAAt(0, 0); wrong != (color.RGBA{R: 255, A: 255}) || right.R != right.G {
		t.Errorf("the difference shows %v and %v", wrong, right)
	}
	if err := Compare(got.SubImage(image.Rect(0, 0, 2, 2)), want, Tolerance{}); err == nil || err.Error() != "the picture is 2x2, not 8x4" {
		t.Errorf("got %v", err)
	}
}

func TestAnimationKeepsOnlyWhatChangedAndOpensAsItsFirstPicture(t *testing.T) {
	a, err := NewAnimation()
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()
	var file bytes.Buffer
	err = errors.Join(a.Add(grey(9), 0), a.Add(grey(9), time.Second), a.Add(grey(9, image.Pt(2, 1), image.Pt(4, 3)), 2*time.Second), a.Write(&file, 102*time.Second))
	if err != nil {
		t.Fatal(err)
	}
	first, err := png.Decode(bytes.NewReader(file.Bytes()))
	if err != nil || Compare(first, grey(9), Tolerance{}) != nil {
		t.Fatalf("the first picture is wrong, or %v", err)
	}
	want := bytes.Join([][]byte{words(0, 8, 4, 0, 0, 2000<<16|1000), words(1, 3, 3, 2, 1, 10_000<<16|100), nil}, []byte{0, 0})
	if got := chunksOf(file.Bytes())["fcTL"]; !bytes.Equal(got, want) {
		t.Errorf("the frames are %v, want %v", got, want)
	}
	if err := a.Add(image.NewRGBA(image.Rect(0, 0, 1, 1)), 0); err == nil {
		t.Error("a picture of another size was taken")
	}
}
