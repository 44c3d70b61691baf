/* GstBaseParse's virtual methods: queries, reads and pushes here, decisions in Go. */

#include "_cgo_export.h"

static GstBaseParseClass *parent;

static gboolean
start (GstBaseParse * parse)
{
  gst_base_parse_set_infer_ts (parse, FALSE);
  gst_base_parse_set_pts_interpolation (parse, FALSE);
  ((BridgeParse *) parse)->stream.is_new_stream = TRUE;
  return !bridge_refuse_after_fork (GST_ELEMENT (parse)) && GO (bridgeStart (GST_ELEMENT (parse)));
}

static gboolean
stop (GstBaseParse * parse)
{
  BridgeParse *self = (BridgeParse *) parse;

  GO (bridgeStop (GST_ELEMENT (parse)));
  bridge_parse_forget_seeks (self);
  gst_clear_structure (&self->stream.next_event);
  memset (&self->stream, 0, sizeof self->stream);
  return TRUE;
}

static gboolean
pulls (BridgeParse * self)
{
  return GST_PAD_MODE (self->base.sinkpad) == GST_PAD_MODE_PULL;
}

static void
get_if_any (GstElement * element, const gchar * property, GType type, gpointer value)
{
  GParamSpec *spec = element ? g_object_class_find_property (G_OBJECT_GET_CLASS (element), property) : NULL;

  if (spec && spec->value_type == type && (spec->flags & G_PARAM_READABLE))
    g_object_get (element, property, value, NULL);
}

static GstFlowReturn
describe_input (BridgeParse * self)
{
  GstPad *pad = self->base.sinkpad;
  /* In pull mode, no caps event comes. */
  g_autoptr (GstCaps) caps = pulls (self) ? gst_pad_peer_query_caps (pad, NULL) : gst_pad_get_current_caps (pad);
  g_autoptr (GstElement) reader = bridge_neighbour_element (self->base.srcpad);
  g_autofree gchar *input_format = NULL;
  gint crop_right = 0;
  gint64 length, index;
  /* A source that counts its position in buffers, as multifilesrc does, sends a file in each. */
  gboolean sends_files = !pulls (self) && gst_pad_peer_query_position (pad, GST_FORMAT_BUFFERS, &index) && index >= 0;
  gboolean is_new = self->stream.is_new_stream;

  /* A length may be of other bytes than ours: an encoder's input, or concat's first file. */
  if (self->stream.keeps_time || self->stream.is_joined || !gst_pad_peer_query_duration (pad, GST_FORMAT_BYTES, &length))
    length = -1;
  get_if_any (reader, "input-format", G_TYPE_STRING, &input_format);
  get_if_any (reader, "crop-right", G_TYPE_INT, &crop_right);
  self->stream.knows_input = TRUE;
  self->stream.is_new_stream = FALSE;
  return GO (bridgeParseInput (&self->base, caps && gst_caps_get_size (caps) == 1 ? gst_caps_get_structure (caps, 0) : NULL,
          length, is_new, pulls (self), sends_files, input_format, crop_right));
}

/* Pulls what a study asks for, until it is over. */
static GstFlowReturn
serve_study (BridgeParse * self, uintptr_t study)
{
  guint64 offset;
  guint size;

  while (GO (bridgeStudyWants (study, &offset, &size))) {
    g_autoptr (GstBuffer) buffer = NULL;
    GstMapInfo map = GST_MAP_INFO_INIT;
    GstFlowReturn flow = gst_pad_pull_range (self->base.sinkpad, offset, size, &buffer);

    if (buffer && !gst_buffer_map (buffer, &map, GST_MAP_READ))
      flow = GST_FLOW_ERROR;
    GO (bridgeStudyGets (study, map.data, map.size, flow == GST_FLOW_EOS ? GST_FLOW_OK : flow));
    if (map.memory)
      gst_buffer_unmap (buffer, &map);
  }
  return GO (bridgeStudyEnd (&self->base, study));
}

static gboolean
neighbour_takes (GstPad * pad, GstCaps * caps)
{
  g_autoptr (GstElement) element = bridge_neighbour_element (pad);
  g_autoptr (GstPad) sinkpad = element ? gst_element_get_static_pad (element, "sink") : NULL;

  return sinkpad && gst_pad_query_accept_caps (sinkpad, caps);
}

/* Sends the first of the caps' structures that downstream takes. */
static GstFlowReturn
negotiate (BridgeParse * self, GstCaps * choices)
{
  GstPad *pad = self->base.srcpad;
  g_autoptr (GstCaps) caps = NULL;
  gboolean is_taken = FALSE;
  const gchar *reader;
  GstFlowReturn flow;

  for (guint i = 0; i < gst_caps_get_size (choices) && !is_taken; i++) {
    gst_caps_take (&caps, gst_caps_copy_nth (choices, i));
    is_taken = gst_pad_peer_query_accept_caps (pad, caps);
  }
  if (!is_taken)
    gst_caps_take (&caps, gst_caps_copy_nth (choices, 0));
  reader = !is_taken && neighbour_takes (pad, caps) ? "capsfilter" : bridge_neighbour (pad);
  flow = GO (bridgeParseCheckReader (&self->base, (char *) reader, is_taken));
  /* A refusal that Go leaves to others comes back as the flow of the first frame. */
  if (flow == GST_FLOW_OK)
    gst_pad_push_event (pad, gst_event_new_caps (caps));
  return flow;
}

static void
consume (BridgeParse * self, GstBuffer * chunk, gint size)
{
  GstBaseParseFrame *frame = gst_base_parse_frame_new (chunk, 0, 0);

  frame->flags = GST_BASE_PARSE_FRAME_FLAG_DROP;
  /* Without one, the base class would gather the bytes only to drop them. */
  frame->out_buffer = gst_buffer_new ();
  gst_base_parse_finish_frame (&self->base, frame, size);
  gst_base_parse_frame_free (frame);
}

/* gst_base_parse_finish_frame would put times of its own in place of ours. */
static GstFlowReturn
push (BridgeParse * self, GstBuffer * chunk, gsize at, BridgeCut * cut)
{
  GstSegment *segment = &self->base.segment;
  GstClockTime end = GST_CLOCK_TIME_IS_VALID (cut->duration) ? cut->time + cut->duration : GST_CLOCK_TIME_NONE;
  GstBaseParseFrame frame;
  GstFlowReturn flow;

  if (!self->stream.keeps_time && !gst_segment_clip (segment, GST_FORMAT_TIME, cut->time, end, NULL, NULL)) {
    /* After an EOS flow, a queue would drop the segment-done event. */
    gboolean may_end = pulls (self) || !(segment->flags & GST_SEGMENT_FLAG_SEGMENT);

    return cut->time >= segment->stop && may_end ? GST_FLOW_EOS : GST_FLOW_OK;
  }
  gst_base_parse_frame_init (&frame);
  frame.overhead = -1;          /* no bitrate tags */
  frame.buffer = cut->frame ? g_steal_pointer (&cut->frame)
      : gst_buffer_copy_region (chunk, GST_BUFFER_COPY_MEMORY, at + cut->offset, cut->size);
  GST_BUFFER_PTS (frame.buffer) = cut->time;
  GST_BUFFER_DURATION (frame.buffer) = cut->duration;
  GST_BUFFER_OFFSET (frame.buffer) = cut->number;
  GST_BUFFER_OFFSET_END (frame.buffer) = cut->number + 1;
  if (self->stream.is_discont)
    GST_BUFFER_FLAG_SET (frame.buffer, GST_BUFFER_FLAG_DISCONT);
  self->stream.is_discont = FALSE;
  flow = gst_base_parse_push_frame (&self->base, &frame);
  gst_base_parse_frame_free (&frame);
  /* Past the stop, there would be no position to report. */
  GST_OBJECT_LOCK (self);
  segment->position = MIN (segment->position, segment->stop);
  GST_OBJECT_UNLOCK (self);
  return flow;
}

/* Runs once the segment is out. */
static GstFlowReturn
pre_push_frame (GstBaseParse * parse, GstBaseParseFrame * frame)
{
  BridgeParse *self = (BridgeParse *) parse;

  if (self->stream.next_event)
    bridge_push_sticky (parse->srcpad, g_steal_pointer (&self->stream.next_event));
  frame->flags |= GST_BASE_PARSE_FRAME_FLAG_CLIP;
  return GST_FLOW_OK;
}

/* Asks Go about the chunk from a byte on, and announces what it has found. */
static GstFlowReturn
decide (BridgeParse * self, GstBaseParseFrame * frame, gsize at, BridgeCut * cut)
{
  GstClockTime time = self->stream.keeps_time ? GST_BUFFER_PTS (frame->buffer) : GST_CLOCK_TIME_NONE;
  GstFlowReturn flow;
  GstMapInfo map;

  do {
    *cut = (BridgeCut) { 0 };
    if (!gst_buffer_map (frame->buffer, &map, GST_MAP_READ)) {
      GST_ELEMENT_ERROR (self, RESOURCE, READ, ("The input's memory cannot be read."), (NULL));
      return GST_FLOW_ERROR;
    }
    flow = GO (bridgeParseCut (&self->base, frame->offset + at, map.data + at, map.size - at,
            GST_BASE_PARSE_DRAINING (self), self->stream.is_ending || pulls (self), time, self->stream.waited * GST_USECOND, cut));
    gst_buffer_unmap (frame->buffer, &map);
  } while (cut->study && (flow = serve_study (self, cut->study)) == GST_FLOW_OK);

  if (flow == GST_FLOW_OK)
    gst_base_parse_set_min_frame_size (&self->base, MAX (cut->need, 1));
  if (cut->event)
    gst_structure_take (&self->stream.next_event, cut->event);
  if (cut->orientation) {
    g_autoptr (GstTagList) tags = gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, cut->orientation, NULL);

    gst_base_parse_merge_tags (&self->base, tags, GST_TAG_MERGE_REPLACE);
    g_free (cut->orientation);
  }
  if (cut->caps) {
    if (GST_CLOCK_TIME_IS_VALID (cut->stream_duration))
      gst_base_parse_set_duration (&self->base, GST_FORMAT_TIME, cut->stream_duration, 0);
    flow = negotiate (self, cut->caps);
    gst_caps_unref (cut->caps);
  }
  return flow;
}

static GstFlowReturn
handle_frame (GstBaseParse * parse, GstBaseParseFrame * frame, G_GNUC_UNUSED gint * skip)
{
  BridgeParse *self = (BridgeParse *) parse;
  gsize at = 0, size = gst_buffer_get_size (frame->buffer);
  /* The base class copies all that it holds for each call, so use up what was held back.
   * It must get its turn, though, to give a time or to pause its task. */
  gboolean goes_on = !pulls (self) && !self->stream.keeps_time;
  GstFlowReturn flow = self->stream.has_failed ? GST_FLOW_ERROR : GST_FLOW_OK;
  BridgeCut cut = { 0 };

  if (self->stream.idle_since)
    self->stream.waited += g_get_monotonic_time () - self->stream.idle_since;
  self->stream.is_discont |= GST_BUFFER_IS_DISCONT (frame->buffer);
  if (flow == GST_FLOW_OK && !self->stream.knows_input)
    flow = describe_input (self);
  while (flow == GST_FLOW_OK) {
    flow = decide (self, frame, at, &cut);
    self->stream.has_failed = flow == GST_FLOW_ERROR;
    if (flow != GST_FLOW_OK || cut.consumed == 0)
      break;
    consume (self, frame->buffer, cut.consumed);
    if (cut.size > 0)
      flow = push (self, frame->buffer, at, &cut);
    gst_clear_buffer (&cut.frame);
    at += cut.consumed;
    if (!goes_on || size - at < (gsize) MAX (cut.need, 1))
      break;
  }
  gst_clear_buffer (&cut.frame);
  self->stream.idle_since = g_get_monotonic_time ();
  /* No one hears the flow of frames that were held back to the end. */
  if ((flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED) && GST_BASE_PARSE_DRAINING (parse) && !pulls (self))
    GST_ELEMENT_FLOW_ERROR (self, flow);
  return flow;
}

static void
drain_to_end (BridgeParse * self)
{
  self->stream.is_ending = TRUE;
  gst_base_parse_drain (&self->base);
  self->stream.is_ending = FALSE;
}

static void
end_stream (BridgeParse * self)
{
  if (!self->stream.has_failed && !self->stream.knows_input)
    self->stream.has_failed = describe_input (self) != GST_FLOW_OK;
  if (!self->stream.has_failed)
    self->stream.has_failed = GO (bridgeParseEnd (&self->base)) != GST_FLOW_OK;
}

static gboolean
sink_event (GstBaseParse * parse, GstEvent * event)
{
  BridgeParse *self = (BridgeParse *) parse;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      return bridge_parse_segment (self, event);
    case GST_EVENT_SEGMENT_DONE:
      return bridge_parse_segment_done (self, event);
    case GST_EVENT_STREAM_START:
      if (pulls (self))
        break;
      drain_to_end (self);
      self->stream.is_new_stream = TRUE;
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_CAPS:
      self->stream.knows_input = FALSE;
      break;
    case GST_EVENT_EOS:
      /* The base class says nothing of a pipe that ends without a byte. */
      drain_to_end (self);
      end_stream (self);
      break;
    default:
      break;
  }
  return parent->sink_event (parse, event);
}

static gboolean
src_event (GstBaseParse * parse, GstEvent * event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return bridge_parse_seek ((BridgeParse *) parse, event);
  return parent->src_event (parse, event);
}

/* Go explains a stream without a frame, in place of the base class's bare error. */
static gboolean
post_message (GstElement * element, GstMessage * message)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  if (!g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE))
    return GST_ELEMENT_CLASS (parent)->post_message (element, message);

  gst_message_unref (message);
  end_stream ((BridgeParse *) element);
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
  klass->convert = bridge_parse_convert;
  klass->sink_event = sink_event;
  klass->src_event = src_event;
}

void
bridge_parse_init (BridgeParse * self)
{
  gst_pad_add_probe (self->base.srcpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, bridge_parse_mend_segment, self, NULL);
}
