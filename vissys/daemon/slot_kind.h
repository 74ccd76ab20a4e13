/* What a refresh showed; see docs/frames.md. */
#pragma once

enum slot_kind { SLOT_FRESH, SLOT_REPROJECTED, SLOT_REPEATED, SLOT_MISSED, SLOT_KIND_COUNT };
