package bq

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gsflinger/gsflinger/gfx"
)

// model is a queue reduced to lists of slots. It predicts every result.
type model struct {
	*fixture
	rand *rand.Rand

	maxDequeued      int
	async, hasQueued bool
	frames           uint64
	free, dequeued   []Slot // free holds buffers, longest free first
	pending, held    []modelFrame
	lastFrame        map[Slot]uint64
}

type modelFrame struct {
	slot             Slot
	number           uint64
	droppable, stale bool
	buffer           *gfx.Buffer
}

func current(frames []modelFrame) (slots []Slot) {
	for _, f := range frames {
		if !f.stale {
			slots = append(slots, f.slot)
		}
	}
	return slots
}

func (m *model) size(maxDequeued int, async bool) int {
	if async {
		return maxDequeued + 2
	}
	return maxDequeued + 1
}

func (m *model) busy() []Slot { return slices.Concat(m.dequeued, current(m.pending), current(m.held)) }

func take[T any](m *model, list *[]T) T {
	i := m.rand.IntN(len(*list))
	v := (*list)[i]
	*list = slices.Delete(*list, i, i+1)
	return v
}

func (m *model) dequeueOne() {
	size := m.size(m.maxDequeued, m.async)
	switch {
	case m.hasQueued && len(m.dequeued) >= m.maxDequeued:
		m.want(errOf(m.p.TryDequeue(Request{})), ErrInvalidOperation)
	case len(m.pending) > size || len(m.busy()) == size:
		m.want(errOf(m.p.TryDequeue(Request{})), ErrWouldBlock)
	default:
		got := m.dequeue()
		want := Grant{Slot: got.Slot, NeedsReallocation: true}
		if len(m.free) > 0 {
			want, m.free = Grant{Slot: m.free[0]}, m.free[1:]
			if last := m.lastFrame[want.Slot]; last > 0 {
				want.Age = int(m.frames + 1 - last)
			}
		}
		equal(m.t, "grant", got, want)
		m.dequeued = append(m.dequeued, got.Slot)
	}
}

func (m *model) queueOne() {
	if len(m.dequeued) == 0 {
		return
	}
	s := take(m, &m.dequeued)
	info, err := m.p.Queue(s, Input{})
	m.ok(err)
	n := len(m.pending)
	equal(m.t, "Replaced", info.Replaced, n > 0 && m.pending[n-1].droppable)
	if info.Replaced {
		m.free, m.pending = append(m.free, current(m.pending[n-1:])...), m.pending[:n-1]
	}
	m.frames++
	m.hasQueued, m.lastFrame[s] = true, m.frames
	m.pending = append(m.pending, modelFrame{slot: s, number: m.frames, droppable: m.async, buffer: m.p.q.slots[s].buffer})
}

func (m *model) cancelOne() {
	if len(m.dequeued) > 0 {
		s := take(m, &m.dequeued)
		m.ok(m.p.Cancel(s, nil))
		m.free, m.lastFrame[s] = append(m.free, s), 0
	}
}

func (m *model) acquireOne() {
	got, err := m.c.Acquire(0, 0)
	switch {
	case len(current(m.held)) > 1:
		m.want(err, ErrInvalidOperation)
	case len(m.pending) == 0:
		m.want(err, ErrNoBufferAvailable)
	default:
		m.ok(err)
		want := m.pending[0]
		equal(m.t, "frame", modelFrame{got.Slot, got.Number, got.Droppable, want.stale, got.Buffer}, want)
		m.held, m.pending = append(m.held, want), m.pending[1:]
	}
}

func (m *model) releaseOne() {
	if len(m.held) == 0 {
		return
	}
	f := take(m, &m.held)
	f.buffer.Close()
	if err := m.c.Release(f.slot, f.number, nil); f.stale {
		m.want(err, ErrStaleBufferSlot)
	} else {
		m.ok(err)
		m.want(m.c.Release(f.slot, f.number, nil), ErrBadValue)
		m.free = append(m.free, f.slot)
	}
}

func (m *model) resize() {
	maxDequeued, async := m.maxDequeued, m.async
	var err error
	refused := false
	if m.rand.IntN(2) == 0 {
		maxDequeued = 1 + m.rand.IntN(4)
		err, refused = m.p.SetMaxDequeued(maxDequeued), maxDequeued < len(m.dequeued)
	} else {
		async = !async
		err = m.p.SetAsync(async)
	}
	room := m.size(maxDequeued, async) - len(m.busy())
	equal(m.t, "refusal", errors.Is(err, ErrBadValue), refused || room < 0)
	if err == nil {
		m.maxDequeued, m.async, m.free = maxDequeued, async, m.free[:min(room, len(m.free))]
	}
}

func (m *model) reconnect() {
	m.ok(m.p.Disconnect(CPU))
	m.connect(false)
	m.free, m.dequeued, m.hasQueued = nil, nil, false
	for _, frames := range [][]modelFrame{m.pending, m.held} {
		for i := range frames {
			frames[i].stale = true
		}
	}
}

// check compares who holds each slot, and counts the buffers in existence.
func (m *model) check() {
	holder := map[Slot]State{}
	for state, slots := range map[State][]Slot{Free: m.free, Dequeued: m.dequeued, Queued: current(m.pending), Acquired: current(m.held)} {
		for _, s := range slots {
			if other, taken := holder[s]; taken {
				m.t.Fatalf("slot %d is both %v and %v", s, state, other)
			}
			holder[s] = state
		}
	}
	slots := m.c.Slots()
	equal(m.t, "slots", len(slots), m.size(m.maxDequeued, m.async))
	for _, s := range slots {
		state, hasBuffer := holder[s.Slot]
		equal(m.t, "state", s.State, state)
		equal(m.t, "having a buffer", s.Format != 0, hasBuffer)
	}
	frames := slices.Concat(m.pending, m.held)
	equal(m.t, "live buffers", m.live, len(holder)+len(frames)-len(current(frames)))
}

func TestRandomCallsMatchTheModel(t *testing.T) {
	for seed := range uint64(40) {
		m := &model{fixture: newFixture(t), rand: rand.New(rand.NewPCG(seed, 0)), maxDequeued: 1, lastFrame: map[Slot]uint64{}}
		common := []func(){m.dequeueOne, m.dequeueOne, m.queueOne, m.queueOne, m.cancelOne, m.acquireOne, m.releaseOne, m.resize}
		ops := append(slices.Repeat(common, 5), m.reconnect)
		t.Logf("seed %d", seed)
		for range 500 {
			ops[m.rand.IntN(len(ops))]()
			m.check()
		}
		for len(m.held) > 0 {
			m.releaseOne()
		}
	}
}
