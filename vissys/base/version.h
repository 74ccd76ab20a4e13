#pragma once

#define VISSYS_VERSION "0.1.0"
