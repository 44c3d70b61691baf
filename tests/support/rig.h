/* One element in a GstHarness, with a bus, for the gst-check tests. */

#pragma once

#include <gst/check/check.h>
#include <gst/video/video.h>

#include "oracle.h"

#define TEST(name) static void name (G_GNUC_UNUSED int __i__)

/* A main() that runs tests, each followed by a search for leaks. */
#define TESTS_MAIN(...) \
  int main (int argc, char **argv) { \
    TFun tests[] = { __VA_ARGS__, NULL }; \
    return run_tests (argc, argv, __FILE__, tests, #__VA_ARGS__); \
  }
int run_tests (int argc, char **argv, const gchar * file, const TFun * tests, const gchar * names);

typedef struct {
  GstHarness *harness;
  GstElement *element;
  GstBus *bus;
} Rig;

/* description is as for gst-launch-1.0. Either caps may be NULL. */
Rig *rig_new (const gchar * description, const gchar * in_caps, const gchar * out_caps);
Rig *rig_for (const gchar * description, Frame in, const gchar * out_caps);
/* Downstream offers the pool, which the rig takes. */
Rig *rig_with_pool (const gchar * description, GstBufferPool * pool, const gchar * out_caps);
GstBufferPool *padded_pool (const gchar * caps, GstVideoAlignment alignment);
/* Fails if the bus has a warning or an error that no one expected. */
void rig_free (Rig * rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

void rig_set_input (Rig * rig, Frame in, const gchar * more_fields);
GstFlowReturn rig_push_bytes (Rig * rig, gsize size);
/* Describes the output caps. */
Frame rig_output (Rig * rig);
/* Pushes a buffer, which it takes, and checks the output's pixels against it. */
GstBuffer *rig_convert (Rig * rig, Frame in, GstBuffer * buffer);
/* The same with random pixels, where the output must be of a format. */
void rig_check (Rig * rig, Frame in, const gchar * out_format);

/* Returns a field of the stats property as text. It needs no freeing. */
const gchar *element_stat (GstElement * element, const gchar * field);
#define assert_stat(rig, field, text) assert_equals_string (element_stat ((rig)->element, field), text)

/* Waits for the next warning or error, which must be of a type and hold each text. */
void expect_message (GstBus * bus, GstMessageType type, ...) G_GNUC_NULL_TERMINATED;
#define expect_error(rig, ...) expect_message ((rig)->bus, GST_MESSAGE_ERROR, __VA_ARGS__, NULL)
#define expect_warning(rig, ...) expect_message ((rig)->bus, GST_MESSAGE_WARNING, __VA_ARGS__, NULL)
#define expect_complaint(bus, ...) expect_message (bus, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR, __VA_ARGS__)
void expect_quiet (GstBus * bus);

void assert_same_picture (Frame in, GstBuffer * in_buffer, Frame out, GstBuffer * out_buffer);
void add_rows_meta (GstBuffer * buffer, Frame frame);

/* A pipeline that ends in an appsink. */
typedef struct {
  GstElement *pipeline, *sink;
  GstBus *bus;
} Run;

/* Appends the appsink to a description, and starts to play. */
Run *run_new (const gchar * format, ...) G_GNUC_PRINTF (1, 2);
void run_free (Run * run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Run, run_free)
/* Returns NULL at the end of the stream, and fails if nothing comes. */
GstSample *run_pull (Run * run);
/* Returns an element that the pipeline still owns. */
GstElement *run_element (Run * run, const gchar * name);
