#pragma once

#include "bridge.h"

void bridge_source_class_init (GstPushSrcClass * klass);
void bridge_source_init (GstBaseSrc * src);
GstBuffer *bridge_source_lend (void *data, gsize size, gboolean is_read_only, uintptr_t release);
void bridge_source_post_lost (GstElement * element, GstClockTime time, guint64 delivered, guint64 lost);
/* These go out before the next buffer. Each takes its text, for g_free. */
void bridge_source_store_event (GstElement * element, gchar * structure);
void bridge_source_store_orientation (GstElement * element, gchar * orientation);
