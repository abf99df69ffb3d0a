package cpu

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// maxHelpers is about where memory, and not the processor, sets the pace.
const maxHelpers = 3

// crew shares out a job's tiles. The calling goroutine starts alone, as waking
// another core costs more than a light frame does.
type crew struct {
	own     *painter
	helpers []func() // kept, so that starting one allocates nothing

	job     *job
	taken   atomic.Int32 // tiles
	working sync.WaitGroup
	faulted atomic.Bool // a helper met a truncated buffer
}

// paint draws every tile, with help if the pace so far would overrun a budget above 0.
func (c *crew) paint(j *job, budget time.Duration) {
	if c.own == nil {
		c.own = newPainter()
	}
	c.job = j
	c.faulted.Store(false)
	c.lead(budget)
	if c.faulted.Load() {
		// Meet the fault again here, where the guard can deal with it.
		c.lead(0)
	}
}

func (c *crew) lead(budget time.Duration) {
	c.taken.Store(0)
	defer c.working.Wait() // also on a fault, before the guard changes any mapping
	began, total := time.Now(), len(c.job.tiles)
	for done := 1; c.paintOne(c.own); done++ {
		// The first few tiles say little about the rest.
		if budget > 0 && done%4 == 0 && done < total {
			if spent := time.Since(began); spent > budget/4 && spent/time.Duration(done) > budget/time.Duration(total) {
				c.startHelpers()
				budget = 0
			}
		}
	}
}

func (c *crew) paintOne(p *painter) bool {
	i := int(c.taken.Add(1)) - 1
	if i >= len(c.job.tiles) {
		return false
	}
	p.paint(c.job, c.job.tiles[i])
	return true
}

func (c *crew) startHelpers() {
	for i := range min(runtime.GOMAXPROCS(0)-1, maxHelpers) {
		if i == len(c.helpers) {
			p := newPainter()
			c.helpers = append(c.helpers, func() { c.help(p) })
		}
		c.working.Add(1)
		go c.helpers[i]()
	}
}

func (c *crew) help(p *painter) {
	defer c.working.Done()
	defer func() {
		if recover() != nil {
			c.faulted.Store(true)
		}
	}()
	debug.SetPanicOnFault(true)
	for more := true; more; {
		more = c.paintOne(p)
	}
}
