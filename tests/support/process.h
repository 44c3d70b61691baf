/* What this process holds, for tests of leaks. */

#pragma once

#include <glib.h>

/* Reports whether a descriptor is open on a file whose name has a start. */
gboolean process_descriptor_is (gint fd, const gchar * start);
/* Leaves out the two of Go's poller. */
guint process_descriptors (void);
guint process_threads (void);
guint process_resident_kib (void);
/* Counts the mappings whose line in /proc/self/maps has text. */
guint process_mappings (const gchar * text);
