/* GstBaseParse's virtual methods, for a stream of frames of one size. */

#include "_cgo_export.h"

static GstBaseParseClass *parent;

static gboolean
start (GstBaseParse * parse)
{
  gst_base_parse_set_infer_ts (parse, FALSE);
  gst_base_parse_set_pts_interpolation (parse, FALSE);
  return !bridge_refuse_after_fork (GST_ELEMENT (parse)) && bridgeStart (GST_ELEMENT (parse));
}

static gboolean
stop (GstBaseParse * parse)
{
  bridgeStop (GST_ELEMENT (parse));
  return TRUE;
}

static GstFlowReturn
handle_frame (GstBaseParse * parse, GstBaseParseFrame * frame, G_GNUC_UNUSED gint * skip)
{
  return bridgeParseCut (parse, frame, gst_buffer_get_size (frame->buffer), GST_BASE_PARSE_DRAINING (parse));
}

GstFlowReturn
bridge_parse_finish (GstBaseParse * parse, GstBaseParseFrame * frame, gsize offset, gsize size, gint consumed)
{
  if (size == 0) {
    frame->flags |= GST_BASE_PARSE_FRAME_FLAG_DROP;
  } else {
    frame->out_buffer = gst_buffer_copy_region (frame->buffer, GST_BUFFER_COPY_MEMORY, offset, size);
    GST_BUFFER_FLAG_SET (frame->out_buffer, GST_BUFFER_FLAGS (frame->buffer) & GST_BUFFER_FLAG_DISCONT);
  }
  return gst_base_parse_finish_frame (parse, frame, consumed);
}

static GstFlowReturn
pre_push_frame (GstBaseParse * parse, GstBaseParseFrame * frame)
{
  frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
  return bridgeParseStamp (parse, frame);
}

static gboolean
sink_event (GstBaseParse * parse, GstEvent * event)
{
  GstEventType type = GST_EVENT_TYPE (event);
  GstSegment segment;
  gboolean result;

  if (type == GST_EVENT_SEGMENT)
    gst_event_copy_segment (event, &segment);
  /* The base class says nothing of a pipe that ends without a byte. */
  if (type == GST_EVENT_EOS) {
    gst_base_parse_drain (parse);
    bridgeParseEnd (parse);
  }
  result = parent->sink_event (parse, event);
  if (type == GST_EVENT_SEGMENT) {
    /* After a seek, the base class would have no position until a frame is out. */
    GST_OBJECT_LOCK (parse);
    parse->segment.position = MAX (parse->segment.position, parse->segment.start);
    GST_OBJECT_UNLOCK (parse);
    bridgeParseSegment (parse, segment.format == GST_FORMAT_TIME, segment.start);
  }
  return result;
}

static gboolean
src_event (GstBaseParse * parse, GstEvent * event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    gint64 start, offset, time;
    GstFormat format;
    gdouble rate;

    gst_event_parse_seek (event, &rate, &format, NULL, NULL, &start, NULL, NULL);
    /* Backwards, the base class would hold seconds of frames in memory. */
    if (rate < 0) {
      gst_event_unref (event);
      return FALSE;
    }
    /* It reads on from the last index entry before the target, so put one there. */
    if (start > 0 && bridgeParseConvert (parse, format, start, GST_FORMAT_BYTES, &offset)
        && bridgeParseConvert (parse, GST_FORMAT_BYTES, offset, GST_FORMAT_TIME, &time))
      gst_base_parse_add_index_entry (parse, offset, time, TRUE, TRUE);
  }
  return parent->src_event (parse, event);
}

/* Go explains a stream without a frame, in place of the base class's bare error. */
static gboolean
post_message (GstElement * element, GstMessage * message)
{
  GError *error = NULL;
  gboolean no_frames;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  no_frames = g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE);
  g_clear_error (&error);
  if (!no_frames)
    return GST_ELEMENT_CLASS (parent)->post_message (element, message);

  gst_message_unref (message);
  bridgeParseEnd (GST_BASE_PARSE (element));
  return TRUE;
}

void
bridge_parse_class_init (GstBaseParseClass * klass)
{
  parent = g_type_class_peek (GST_TYPE_BASE_PARSE);
  GST_ELEMENT_CLASS (klass)->post_message = post_message;
  klass->start = start;
  klass->stop = stop;
  klass->handle_frame = handle_frame;
  klass->pre_push_frame = pre_push_frame;
  klass->convert = bridgeParseConvert;
  klass->sink_event = sink_event;
  klass->src_event = src_event;
}
