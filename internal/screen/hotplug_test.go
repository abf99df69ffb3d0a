package screen

import "testing"

func TestOneMonitorTooManyCostsOnlyItsOwnPicture(t *testing.T) {
	crtcs, extra := 1, &fakeDisplay{name: "FAKE-2"}
	r, first := fakeRig(t, Config{}, func(d *fakeDisplay) { d.crtcs, d.others = &crtcs, []*fakeDisplay{extra} })
	if len(first.commits) == 0 || r.ByName("FAKE-1").Fault() != nil || r.ByName("FAKE-2").Fault() == nil {
		t.Fatalf("%d frames, with the faults %v and %v", len(first.commits), r.ByName("FAKE-1").Fault(), r.ByName("FAKE-2").Fault())
	}
	must(t, r.Configure(Config{Default: Settings{Scale: 2}}))

	// The CRTC can pass either way in one step.
	for _, pair := range [][2]*fakeDisplay{{extra, first}, {first, extra}} {
		on, off := pair[0], pair[1]
		must(t, r.Configure(Config{ByName: map[string]Settings{off.name: {Off: true}}}))
		if !on.on || r.ByName(on.name).Fault() != nil {
			t.Errorf("%s is dark: %v", on.name, r.ByName(on.name).Fault())
		}
	}
	if err := r.Configure(Config{}); err == nil || len(r.All()) != 1 || r.ByName("FAKE-2").Fault() != nil {
		t.Errorf("asking for both gave %v, and left %d screens", err, len(r.All()))
	}
}

func TestMonitorsKeepTheirScreensWhenAHubRenamesItsSockets(t *testing.T) {
	right := &fakeDisplay{name: "DP-4", serial: "right"}
	r, left := fakeRig(t, Config{}, func(d *fakeDisplay) { d.name, d.serial, d.others = "DP-3", "left", []*fakeDisplay{right} })
	left.listener.OutputRemoved(left)
	left.listener.OutputRemoved(right)
	left.plug(&fakeDisplay{name: "DP-5", serial: "right"})
	left.plug(&fakeDisplay{name: "DP-6", serial: "left"})
	if all := r.All(); len(all) != 2 || all[0].Name() != "DP-6" || all[1].Name() != "DP-5" {
		t.Errorf("%d screens, the main one on %s", len(all), all[0].Name())
	}
}
