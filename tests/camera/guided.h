/* Shared by the tests of the stock v4l2src on testgraph. */

#pragma once

#include "testcam.h"

/* Its modes, whose rows have 8 bytes of padding. */
extern const Frame usual, small, mono;
#define MONO_SEED 5000

/* GStreamer 1.22.0's v4l2src loses its pool, with some descriptors, at each stop. */
gboolean source_leaks (void);
void load_testgraph (const gchar * parameters);
/* Links the second sensor, which is mono. */
void load_mono (const gchar * parameters);
/* Sets the graph up with media-ctl, and restarts the count of changes. */
void set_by_hand (const gchar * code, const gchar * size);

void set_property (Run * run, const gchar * element, const gchar * property, const gchar * value);
void check_stream (Run * run, Frame frame, const gchar * out_format, gint rate);
void expect_stream (const gchar * pipeline, Frame frame, const gchar * out_format, gint rate);
/* Each frame on the way must be of the old caps, or of the new. */
void await_stream (Run * run, Frame old, Frame new, const gchar * out_format, gint rate);
