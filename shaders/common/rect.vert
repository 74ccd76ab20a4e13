// One instance for each rectangle of pixels; see draw_rects() of vissys/renderer/draw.h.
layout(location = 0) in vec4 a_rect;

uniform vec4 u_rect_area;       // the pixels that the viewport stands for
uniform float u_rect_growth_px; // to the right and upward

void main()
{
    vec2 pixel = a_rect.xy + vec2(gl_VertexID & 1, gl_VertexID >> 1) * (a_rect.zw + u_rect_growth_px);
    gl_Position = vec4((pixel - u_rect_area.xy) / u_rect_area.zw * 2.0 - 1.0, 0.0, 1.0);
}
