package kernel

func detect() *routines { return nil }
