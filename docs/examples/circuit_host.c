/* A synchronous CIGI 3.3 host that needs nothing but libc. It flies a racetrack over the middle of the
 * built-in terrain, or over a place of your choice, and prints its height above the ground twice a second.
 *
 *     circuit_host [-l HOST_PORT] [-a IG_ADDRESS] [-p IG_PORT] [-s SECONDS] [LAT LON ALT]
 *
 * The packets are structs in this computer's byte order, which the magic number tells the image generator. */
#include <arpa/inet.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { START_OF_FRAME = 101, HAT_RESPONSE = 102, OPERATE = 1, TIMESTAMP_VALID = 4, VERSION_3_3 = 3 << 4 };

static const double SPEED_M_S = 80.0, LEG_S = 40.0, TURN_S = 35.0, ROLL_S = 3.0, METRES_A_DEGREE = 111200.0;

/* IG Control and Start of Frame have the same shape. */
struct header {
    uint8_t id, size, version, database, flags[2];
    uint16_t magic;
    uint32_t frame, ticks, their_frame, reserved;
};

struct entity_control {
    uint8_t id, size;
    uint16_t entity;
    uint8_t state, animation, alpha, reserved;
    uint16_t type, parent;
    float roll, pitch, yaw;
    double lat, lon, alt;
};

struct hat_request {
    uint8_t id, size;
    uint16_t request;
    uint8_t flags, period;
    uint16_t entity;
    double x, y, z;
};

struct hat_response {
    uint8_t id, size;
    uint16_t request;
    uint8_t flags, reserved[3];
    double height;
};

struct aircraft {
    double time_s, lat_deg, lon_deg, alt_m, heading_rad, bank_rad;
};

/* A straight leg, then half a turn to the left, eased in and out and banked so that it is coordinated. */
static void fly(struct aircraft *aircraft, double step_s)
{
    aircraft->time_s += step_s;
    double turning_s = fmod(aircraft->time_s, LEG_S + TURN_S) - LEG_S;
    double share = fmax(0.0, fmin(1.0, fmin(turning_s, TURN_S - turning_s) / ROLL_S));
    double turn_rad_s = -share * M_PI / (TURN_S - ROLL_S), step_deg = SPEED_M_S * step_s / METRES_A_DEGREE;
    aircraft->bank_rad = atan(SPEED_M_S * turn_rad_s / 9.81);
    aircraft->heading_rad = fmod(aircraft->heading_rad + turn_rad_s * step_s + 2 * M_PI, 2 * M_PI);
    aircraft->lat_deg += step_deg * cos(aircraft->heading_rad);
    aircraft->lon_deg += step_deg * sin(aircraft->heading_rad) / cos(aircraft->lat_deg * M_PI / 180);
}

static void answer_frame(int fd, const struct sockaddr_in *ig, struct header start,
                         const struct aircraft *aircraft)
{
    static uint32_t frame;
    struct {
        struct header control;
        struct entity_control ownship;
        struct hat_request request;
    } message = {
        {.id = 1,
         .size = 24,
         .version = 3,
         .flags = {OPERATE | TIMESTAMP_VALID | VERSION_3_3},
         .magic = 0x8000,
         .frame = frame++,
         .ticks = (uint32_t)llround(aircraft->time_s * 1e5),
         .their_frame = start.frame},
        {.id = 2,
         .size = 48,
         .state = 1,
         .alpha = 255,
         .roll = (float)(aircraft->bank_rad * 180 / M_PI),
         .yaw = (float)(aircraft->heading_rad * 180 / M_PI),
         .lat = aircraft->lat_deg,
         .lon = aircraft->lon_deg,
         .alt = aircraft->alt_m},
        {.id = 24, .size = 32, .flags = 4}, /* the height of the ownship's origin above the terrain */
    };
    sendto(fd, &message, sizeof message, 0, (const struct sockaddr *)ig, sizeof *ig);
}

static void print_height(const uint8_t *packets, size_t size, const struct aircraft *aircraft)
{
    struct hat_response response;
    for (size_t at = 0; at + sizeof response <= size && packets[at + 1] > 0; at += packets[at + 1]) {
        memcpy(&response, packets + at, sizeof response);
        if (response.id != HAT_RESPONSE)
            continue;
        printf("%6.1f s  %9.5f %10.5f  heading %3.0f  ", aircraft->time_s, aircraft->lat_deg,
               aircraft->lon_deg, aircraft->heading_rad * 180 / M_PI);
        if (response.flags & 1)
            printf("%7.1f m above the ground\n", response.height);
        else
            puts("off the map");
        fflush(stdout);
    }
}

/* The image generator is the clock. It takes up our byte order once it has heard us. */
static int run(int fd, const struct sockaddr_in *ig, struct aircraft aircraft, double seconds)
{
    static uint8_t message[65536];
    struct header start, last = {0};
    for (double print_s = 0.0; aircraft.time_s < seconds; last = start) {
        ssize_t size = recv(fd, message, sizeof message, 0);
        memcpy(&start, message, sizeof start);
        if (size < 0) {
            fputs("waiting for a Start of Frame; do vissys's settings have this host as host.reply?\n",
                  stderr);
            start = (struct header){0};
        }
        if (size < (ssize_t)sizeof start || start.id != START_OF_FRAME)
            continue;
        if (start.magic == 0x8000 && last.magic == 0x8000) {
            if (aircraft.time_s >= print_s && size > (ssize_t)sizeof start) {
                print_height(message, (size_t)size, &aircraft);
                print_s += 0.5;
            }
            fly(&aircraft, fmin((start.ticks - last.ticks) * 1e-5, 0.5));
        }
        answer_frame(fd, ig, start, &aircraft);
    }
    return 0;
}

static _Noreturn void usage(void)
{
    fputs("usage: circuit_host [-l HOST_PORT] [-a IG_ADDRESS] [-p IG_PORT] [-s SECONDS] [LAT LON ALT]\n"
          "The defaults are 8005, 127.0.0.1 and 8004. Put -- before a negative latitude.\n",
          stderr);
    exit(2);
}

static double number(const char *text, double low, double high)
{
    char *end;
    double value = strtod(text, &end);
    if (end == text || *end || !(value >= low && value <= high))
        usage();
    return value;
}

int main(int argc, char **argv)
{
    struct sockaddr_in ig = {AF_INET, htons(8004), {htonl(INADDR_LOOPBACK)}, {0}}, own = ig;
    struct aircraft aircraft = {.lat_deg = 51.98, .lon_deg = -19.99, .alt_m = 2500};
    double seconds = INFINITY;
    own.sin_port = htons(8005);
    for (int option; (option = getopt(argc, argv, "+l:a:p:s:")) != -1;) {
        if (option == 'l' || option == 'p')
            (option == 'l' ? &own : &ig)->sin_port = htons((uint16_t)number(optarg, 1, 65535));
        else if (option == 's')
            seconds = number(optarg, 0, INFINITY);
        else if (option != 'a' || inet_pton(AF_INET, optarg, &ig.sin_addr) != 1)
            usage();
    }
    if (argc - optind == 3)
        aircraft = (struct aircraft){.lat_deg = number(argv[optind], -89, 89),
                                     .lon_deg = number(argv[optind + 1], -180, 180),
                                     .alt_m = number(argv[optind + 2], -1000, 1e5)};
    else if (argc != optind)
        usage();

    if (ig.sin_addr.s_addr != own.sin_addr.s_addr)
        own.sin_addr.s_addr = htonl(INADDR_ANY);
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || bind(fd, (const struct sockaddr *)&own, sizeof own) != 0) {
        perror("circuit_host: cannot listen");
        return 1;
    }
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 3}, sizeof(struct timeval));
    return run(fd, &ig, aircraft, seconds);
}
