/* Drives the cameras of driver/, and vimc. */

#pragma once

#include <linux/videodev2.h>

#include "rig.h"

/* Replaces the camera at /dev/videoNODE. */
void plug (gint node, const gchar * settings, ...) G_GNUC_PRINTF (2, 3);
void unplug (gint node);

/* Loads testgraph or vimc afresh, at /dev/video0, in place of every other camera but vivid's. */
void load_graph (const gchar * module, const gchar * parameters);
/* Its media device, after vivid's two. */
#define MEDIA "/dev/media2"
/* Returns its links and formats, and its first sensor's timing, as text to be freed. */
gchar *graph_state (void);
/* A sensor's controls. Newer versions of v4l2-ctl report failure on an older kernel's subdevices. */
gint get_control (gint sensor, guint32 id);
void set_control (gint sensor, guint32 id, gint value);
/* testgraph's parameters. */
gint get_parameter (const gchar * name);
void set_parameter (const gchar * name, gint value);

/* ROUTE is "stock", "v4l2packed" or "v4l2bayersrc". */
gboolean route_is (const gchar * name);
/* Fails unless a text has each part. */
#define assert_has(text, ...) assert_has_each (text, (const gchar *[]) { __VA_ARGS__, NULL })
void assert_has_each (const gchar * text, const gchar * const *parts);

/* Checks a sample against the bytes that the camera made, and returns its sequence number. */
guint check_sample (GstSample * sample, Frame frame, guint first_seed);
/* Pulls and checks frames, which must be of a format. */
void check_frames (Run * run, Frame frame, const gchar * out_format, guint count);

/* Returns the numerator of the rate in a sample's caps. */
gint frame_rate (GstSample * sample);
GstBuffer *read_buffer (const gchar * path);

/* Runs a shell command, and returns all that it printed, to be freed. */
gchar *shell (gint expected_status, const gchar * command, ...) G_GNUC_PRINTF (2, 3);
