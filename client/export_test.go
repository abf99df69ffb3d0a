package client

import "time"

// SetPatience changes how long ApplyAndWait waits, and returns what it was.
func (c *Client) SetPatience(d time.Duration) (before time.Duration) {
	before, c.patience = c.patience, d
	return before
}
