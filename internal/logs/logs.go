// Package logs writes the server's log without ever making the caller wait.
//
// Each record is one line of plain text, whatever a client put in it. A
// goroutine does the writing; while the reader is stalled, lines past a bound
// are dropped and counted.
package logs

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	queueLength  = 1024
	maxLineBytes = 8 << 10
	flushTimeout = time.Second
)

// Log is a logger and its writing goroutine. Any goroutine may use it.
type Log struct {
	*slog.Logger
	// Level can be changed at any time.
	Level slog.LevelVar

	journal bool
	lines   chan string // an empty one ends the writer
	dropped atomic.Int64
	written chan struct{}
}

// New starts a log on w. For the journal, each line carries a priority in place of the program's name.
func New(w io.Writer, journal bool) *Log {
	l := &Log{journal: journal, lines: make(chan string, queueLength), written: make(chan struct{})}
	l.Logger = slog.New(handler{log: l})
	go l.write(w)
	return l
}

func (l *Log) write(w io.Writer) {
	defer close(l.written)
	for line := <-l.lines; line != ""; line = <-l.lines {
		if len(l.lines) == 0 {
			if n := l.dropped.Swap(0); n > 0 {
				line += l.prefix(slog.LevelWarn) + droppedNotice(n)
			}
		}
		_, _ = io.WriteString(w, line) // there is nowhere to report it
	}
	if n := l.dropped.Load(); n > 0 {
		_, _ = io.WriteString(w, l.prefix(slog.LevelWarn)+droppedNotice(n))
	}
}

func droppedNotice(n int64) string {
	return fmt.Sprintf("dropped %d lines while the log was not being read\n", n)
}

// Close writes what is queued, but does not wait long for a stalled reader.
func (l *Log) Close() {
	timeout := time.After(flushTimeout)
	select {
	case l.lines <- "":
	case <-timeout:
		return
	}
	select {
	case <-l.written:
	case <-timeout:
	}
}

func (l *Log) prefix(level slog.Level) string {
	priority, word := "<7>", "debug: "
	switch {
	case level >= slog.LevelError:
		priority, word = "<3>", "error: "
	case level >= slog.LevelWarn:
		priority, word = "<4>", "warning: "
	case level >= slog.LevelInfo:
		priority, word = "<6>", ""
	}
	if l.journal {
		return priority
	}
	return "gsflinger: " + word
}

// handler formats a record as its message, then key=value pairs.
type handler struct {
	log   *Log
	attrs []byte // from WithAttrs, formatted
	group string // ends in a dot unless empty
}

func (h handler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= h.log.Level.Level()
}

func (h handler) Handle(_ context.Context, r slog.Record) error {
	line := append([]byte(h.log.prefix(r.Level)+Plain(r.Message)), h.attrs...)
	r.Attrs(func(a slog.Attr) bool {
		line = appendAttr(line, h.group, a)
		return true
	})
	if len(line) > maxLineBytes {
		line = []byte(strings.ToValidUTF8(string(line[:maxLineBytes]), "") + "...")
	}
	select {
	case h.log.lines <- string(line) + "\n":
	default:
		h.log.dropped.Add(1)
	}
	return nil
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.attrs = slices.Clip(h.attrs)
	for _, a := range attrs {
		h.attrs = appendAttr(h.attrs, h.group, a)
	}
	return h
}

func (h handler) WithGroup(name string) slog.Handler {
	h.group += name + "."
	return h
}

func appendAttr(line []byte, group string, a slog.Attr) []byte {
	value := a.Value.Resolve().String()
	if value == "" || strings.ContainsAny(value, ` ="`) || Plain(value) != value {
		value = strconv.Quote(value)
	}
	return fmt.Appendf(line, " %s%s=%s", group, a.Key, value)
}

// Plain escapes whatever in text could end a line or steer a terminal.
func Plain(text string) string {
	var plain strings.Builder
	for _, r := range strings.ToValidUTF8(text, string(utf8.RuneError)) {
		if unicode.IsGraphic(r) {
			plain.WriteRune(r)
		} else {
			plain.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return plain.String()
}
