package gs

import (
	"crypto/rand"

	"github.com/gsflinger/gsflinger/internal/layer"
	"github.com/gsflinger/gsflinger/internal/protocol/wls"
	"github.com/gsflinger/gsflinger/internal/wayland"
)

// MaxHandOffs is how many times in a row a layer can be passed on.
const MaxHandOffs = 16

type tokenKind uint8

const (
	layerToken tokenKind = iota
	producerToken
	transactionToken
)

// token serves gs_token.
type token struct {
	dependence
	session *session
	kind    tokenKind
	text    string

	// For a layer or a producer:
	layer     *layer.Layer
	via       *token // what the exporter's own handle was imported with
	grant     *layer.Grant
	importers map[uint64]bool // the clients that had it, or one passed on from it

	parked *draft
}

func (s *session) newToken(r *wls.GsToken, kind tokenKind) *token {
	t := &token{session: s, kind: kind}
	r.Handle(t)
	r.OnDestroy(func() { t.end(nil) })
	return t
}

func (t *token) publish(r *wls.GsToken) {
	t.text = rand.Text()
	t.session.tokens[t.text] = t
	r.SendToken(t.text)
}

func (h *handle) export(r *wls.GsToken, kind tokenKind) error {
	t := h.session.newToken(r, kind)
	if h.layer == nil {
		r.SendToken("")
		return nil
	}
	handOffs := 0
	for via := h.via; via != nil; via = via.via {
		handOffs++
	}
	if handOffs >= MaxHandOffs {
		return &wayland.LimitError{What: "hand-offs of one layer in a row", Max: MaxHandOffs}
	}
	t.layer, t.via, t.grant, t.importers = h.layer, h.via, &layer.Grant{From: h.grant}, map[uint64]bool{}
	t.depend(t, h.subject, t.grant)
	t.publish(r)
	return nil
}

// redeem returns the token with a text, or nil if there is none of that kind.
func (s *session) redeem(text string, kind tokenKind) *token {
	t := s.tokens[text]
	if t == nil || t.kind != kind {
		return nil
	}
	for via := t; via != nil && kind == layerToken; via = via.via {
		via.importers[s.owner.Client] = true
	}
	return t
}

func (t *token) end(error) {
	delete(t.session.tokens, t.text)
	t.leave()
	if d := t.parked; d != nil {
		t.parked = nil
		d.tx.Discard()
	}
}

func (t *token) Revoke(*wls.GsToken) error {
	t.end(errBadToken)
	if t.grant == nil || t.grant.Revoked() {
		return nil
	}
	t.session.Tree.Revoke(t.grant)
	if s := t.session.subjects[t.layer]; s != nil {
		t.evictImporters()
		s.endRevoked()
	}
	return nil
}

// evictImporters takes away the layers through which importers could go on drawing.
func (t *token) evictImporters() {
	var tx layer.Transaction
	for child := range t.layer.Children() {
		if client := child.Owner().Client; t.importers[client] && client != t.session.owner.Client && client != t.layer.Owner().Client {
			tx.Reparent(child, nil)
		}
	}
	if !tx.Empty() {
		t.session.own.Apply(&tx, t.session.loop.Now())
	}
}
