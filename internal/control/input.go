package control

// The commands that stand in for a user.
var (
	Tap    = Command[Spot, None]{"tap"}
	Move   = Command[Spot, None]{"move"}
	Click  = Command[ClickArgs, None]{"click"}
	Scroll = Command[ScrollArgs, None]{"scroll"}
	// Type takes any text.
	Type = Command[string, None]{"type"}
	// Keys takes combinations such as "Ctrl+A", and presses them in turn.
	Keys = Command[[]string, None]{"keys"}
)

// Spot is a pixel of a screenshot of a screen.
type Spot struct {
	Output string
	X, Y   int
}

// ClickArgs is the arguments of Click.
type ClickArgs struct {
	Spot
	// Button is the kernel's code.
	Button uint32
}

// ScrollArgs counts clicks of a wheel. Negative is up, or left.
type ScrollArgs struct {
	Spot
	Down, Right int
}
