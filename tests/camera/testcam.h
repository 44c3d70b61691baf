/* Drives the cameras of driver/testcam.c. */

#pragma once

#include "rig.h"

/* Replaces the camera at /dev/videoNODE. */
void plug (gint node, const gchar * settings, ...) G_GNUC_PRINTF (2, 3);
void unplug (gint node);

/* Checks a sample against the bytes that the camera made, and returns its sequence number. */
guint check_sample (GstSample * sample, Frame frame, guint gain);
/* Pulls and checks frames, which must be of a format. */
void check_frames (Run * run, Frame frame, const gchar * out_format, guint count);

/* Runs a shell command, and returns all that it printed, to be freed. */
gchar *shell (gint expected_status, const gchar * command, ...) G_GNUC_PRINTF (2, 3);
