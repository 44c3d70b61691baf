/* Prints the first samples of a RAW10 dump.
 *   cc samples.c -o samples $(pkg-config --cflags --libs gstreamer-app-1.0)
 *   ./samples DUMP WIDTH HEIGHT */

#include <gst/app/app.h>

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  guint16 samples[4];

  gst_init (&argc, &argv);
  if (argc != 4) {
    g_printerr ("usage: samples DUMP WIDTH HEIGHT\n");
    return 2;
  }
  g_autofree gchar *description = g_strdup_printf ("filesrc location=\"%s\" ! rawbayerparse format=rggb10p width=%s height=%s ! "
      "bayerunpack ! appsink name=sink max-buffers=1", argv[1], argv[2], argv[3]);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) outcome = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE,
      GST_MESSAGE_ASYNC_DONE | GST_MESSAGE_ERROR);
  if (GST_MESSAGE_TYPE (outcome) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (outcome, &error, NULL);
    g_printerr ("%s\n", error->message);
  } else {
    g_autoptr (GstSample) sample = gst_app_sink_pull_sample (GST_APP_SINK (sink));

    gst_buffer_extract (gst_sample_get_buffer (sample), 0, samples, sizeof samples);
    g_print ("%u %u %u %u\n", samples[0], samples[1], samples[2], samples[3]);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return error != NULL;
}
