vec3 sun_direction() { return normalize(vec3(0.6, -0.4, 0.7)); }
vec3 sun_light() { return vec3(1.0, 0.96, 0.9); }
vec3 diffuse_light(float sun, float sky) { return sun * sun_light() + sky * vec3(0.17, 0.22, 0.3); }
vec3 lit_surface(vec3 albedo, vec3 normal) { return albedo * diffuse_light(max(dot(normal, sun_direction()), 0.0), 0.7 + 0.3 * normal.z); }
float share_through_haze(vec3 direction, float range_m) { return exp(-range_m / 30000.0); }
vec3 hazed(vec3 light, vec3 direction, float range_m) { return mix(vec3(0.5, 0.6, 0.7), light, share_through_haze(direction, range_m)); }
float daylight() { return 1.0; }
