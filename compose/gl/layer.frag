// One layer's pixel. program.go defines a macro for each feature that the layer needs.
#ifdef EXTERNAL
#extension GL_OES_EGL_image_external : require
#endif

#ifdef GL_FRAGMENT_PRECISION_HIGH
precision highp float;
// A lowp sampler makes llvmpipe emulate half floats, at several times the cost.
precision highp sampler2D;
#else
precision mediump float;
#endif

varying vec2 v_texture;
varying vec4 v_outline; // xy: 0 to 1 across the bounds; zw: pixels from the rounded rectangle's centre
varying vec4 v_tint;

#ifdef EXTERNAL
uniform samplerExternalOES u_texture;
#else
uniform sampler2D u_texture;
#endif
uniform sampler2D u_chroma;
uniform vec4 u_taps, u_chromaTaps; // the first and the last pixel centre of the crop
uniform vec2 u_chromaScale;
uniform vec4 u_encoding[3], u_recolor[3];
uniform float u_leastAlpha;   // 1 ignores the buffer's alpha
uniform float u_leastDivisor; // 1 says that the buffer is not premultiplied
uniform vec4 u_corners; // half the size, then the radii
uniform float u_skew;   // the cosine of the angle between the sides' normals

#ifdef CROPPED
#define WITHIN(at, taps) clamp(at, taps.xy, taps.zw)
#else
#define WITHIN(at, taps) (at)
#endif
#define TRANSFORM(rows, c) clamp(vec3(dot(rows[0], vec4(c, 1.0)), dot(rows[1], vec4(c, 1.0)), dot(rows[2], vec4(c, 1.0))), 0.0, 1.0)

vec4 premultipliedSample() {
	vec4 c = texture2D(u_texture, WITHIN(v_texture, u_taps));
#ifdef TWO_PLANES
	vec3 ycbcr = vec3(c.r, texture2D(u_chroma, WITHIN(v_texture * u_chromaScale, u_chromaTaps)).ra);
	c.rgb = TRANSFORM(u_encoding, ycbcr);
#endif
#ifdef SWAPPED
	c = c.bgra;
#endif
#if defined(IGNORE_ALPHA)
	c.a = 1.0;
#elif defined(FADED)
	c.a = max(c.a, u_leastAlpha);
#endif
#ifdef RECOLORED
	c.rgb /= max(c.a, u_leastDivisor);
	c.rgb = TRANSFORM(u_recolor, c.rgb) * c.a;
#endif
	return c;
}

// The signed distance from the rounded outline, in target pixels.
float distanceFromCorners() {
	vec2 radii = u_corners.zw;
	vec2 beyond = abs(v_outline.zw) - u_corners.xy;
	vec2 n = (beyond + radii) / radii;
	if (n.x <= 0.0 || n.y <= 0.0) {
		return max(beyond.x, beyond.y);
	}
	vec2 slope = normalize(n) * sign(v_outline.zw) / radii;
	return (length(n) - 1.0) * inversesqrt(dot(slope, slope) + 2.0 * slope.x * slope.y * u_skew);
}

void main() {
#if !defined(TEXTURED)
	vec4 c = v_tint;
#elif defined(FADED)
	vec4 c = premultipliedSample() * v_tint;
#else
	vec4 c = premultipliedSample();
#endif
#ifdef OUTLINED
	vec2 inside = step(0.0, v_outline.xy) - step(1.0, v_outline.xy);
	c *= inside.x * inside.y * clamp(0.5 - distanceFromCorners(), 0.0, 1.0);
#endif
#ifndef COPIED
	// This keeps llvmpipe off its 8-bit shortcut, which in Mesa 22 is right only for copying BGRA.
	c = min(c, 1.0);
#endif
	gl_FragColor = c;
}
