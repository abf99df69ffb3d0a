package gs_test

import (
	"testing"

	"github.com/gsflinger/gsflinger/internal/protocol/wlc"
)

func TestOnlyTrustedClientsSeeWindowsAndCaptures(t *testing.T) {
	s := newStage(t)
	for a, trusted := range map[*app]bool{s.app(): true, s.stranger(): false} {
		a.Roundtrip()
		equal(t, "trusted", a.trusted, trusted)
		for _, name := range []string{wlc.GsWindowListName, wlc.GsCapturerName} {
			_, seen := a.Find(name)
			equal(t, name, seen, trusted)
		}
	}
}

func TestAStrangersLayerIsNotARoot(t *testing.T) {
	s := newStage(t)
	a := s.stranger()
	a.tx.SetLayerStack(a.square(nil, red).GsLayer, 0)
	a.tx.Apply(0)
	s.wantNext(5, 5, black)
}

// embed gives a stranger a 20x20 container, and returns both ends of the token.
func embed(s *stage) (guest *app, given *handle, token *wlc.GsToken, text string) {
	host := s.app()
	frame := host.layer(wlc.GsComposerKindContainer, nil)
	host.tx.SetCrop(frame.GsLayer, 0, 0, 20, 20)
	host.tx.Apply(0)
	token, text = host.token(host.layer(wlc.GsComposerKindContainer, frame).Export)
	guest = s.stranger()
	return guest, guest.importLayer(text), token, text
}

func TestATokenLetsAStrangerDrawInThatLayerAlone(t *testing.T) {
	s := newStage(t)
	guest, given, _, _ := embed(s)
	l := guest.square(given, red)
	guest.move(given, 15, 0)
	guest.tx.SetMatrix(l.GsLayer, float(1), float(1), float(-1), float(1))
	guest.tx.Apply(0)
	s.wantNext(19, 0, red) // which it would not be if the matrix had turned it
	s.WantPixel(21, 5, rgba(black))
}

func TestAGuessedTokenOrOneOfAnotherKindIsRefused(t *testing.T) {
	s := newStage(t)
	host, guest := s.app(), s.stranger()
	_, producerText := host.token(host.layer(wlc.GsComposerKindQueue, nil).ExportProducer)
	ended, endedText := host.token(host.layer(wlc.GsComposerKindContainer, nil).Export)
	ended.Destroy()
	s.sync()
	for _, text := range []string{"", "AAAAAAAAAAAAAAAAAAAAAAAAAA", producerText, endedText} {
		h := guest.importLayer(text)
		child := guest.layer(wlc.GsComposerKindColor, h)
		releases := guest.paint(h, red)
		guest.tx.Apply(0)
		s.sync()
		equal(t, "import", h.failure, wlc.GsComposerFailureNotFound)
		equal(t, "a child of it", child.failure, wlc.GsComposerFailureNotFound)
		equal(t, "releases", *releases, 1)
	}
}

func TestRevokingEndsAllThatCameFromAToken(t *testing.T) {
	s := newStage(t)
	guest, given, token, text := embed(s)
	own := guest.square(given, red)
	guest.tx.Apply(0)
	_, passedOn := guest.token(given.Export)
	friend := s.stranger()
	secondHand := friend.importLayer(passedOn)
	mirror := newHandle(func(on *wlc.GsLayerEvents) *wlc.GsLayer {
		return friend.composer.CreateMirror("m", secondHand.GsLayer, on)
	})
	guest.tx.Reparent(own.GsLayer, given.GsLayer) // written now, to apply afterwards
	s.wantNext(5, 5, red)

	token.Revoke()
	s.wantNext(5, 5, black)
	guest.tx.Apply(0)
	again, againSecondHand := guest.importLayer(text), friend.importLayer(passedOn)
	s.wantNext(5, 5, black)
	for _, h := range []*handle{given, secondHand, mirror, again, againSecondHand} {
		equal(t, "failure", h.failure, wlc.GsComposerFailureNotFound)
	}
}

func TestAStrangerCannotLiftItsWindowWithARelativeLink(t *testing.T) {
	s := newStage(t)
	guest, given, _, _ := embed(s)
	window := guest.surfaceLayer(guest.stockWindow("guest", green))
	l := guest.square(window, red)
	guest.move(l, 100, 100)
	guest.tx.SetRelativeZ(l.GsLayer, guest.layer(wlc.GsComposerKindContainer, window).GsLayer, 1)
	guest.tx.Apply(0)
	s.wantNext(105, 105, red)
	guest.tx.SetRelativeZ(l.GsLayer, guest.layer(wlc.GsComposerKindContainer, given).GsLayer, 1)
	guest.tx.Apply(0)
	s.wantNext(105, 105, green)
}
