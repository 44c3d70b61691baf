/* GstBaseTransform's virtual methods: pads and buffers here, decisions in Go. */

#include "_cgo_export.h"

static GstBaseTransformClass *parent;

static gboolean
start (GstBaseTransform * trans)
{
  return !bridge_refuse_after_fork (GST_ELEMENT (trans)) && GO (bridgeStart (GST_ELEMENT (trans)));
}

static gboolean
stop (GstBaseTransform * trans)
{
  GO (bridgeStop (GST_ELEMENT (trans)));
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement * element, GstStateChange transition)
{
  bridge_guide_change_state (GST_BASE_TRANSFORM_SINK_PAD (element), transition);
  return GST_ELEMENT_CLASS (parent)->change_state (element, transition);
}

static void
survey_upstream (GstBaseTransform * trans)
{
  const gchar *name = bridge_neighbour (trans->sinkpad);
  int fd = bridge_upstream_v4l2_fd (trans->sinkpad);

  GO (bridgeTransformUpstream (trans, (char *) name, fd));
}

static gboolean
caps_event (GstBaseTransform * trans, GstEvent * event)
{
  g_autoptr (GstEvent) kept = event;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  survey_upstream (trans);
  if (!GO (bridgeTransformInput (trans, caps)))
    return FALSE;
  if (parent->sink_event (trans, gst_event_ref (event)))
    return TRUE;
  bridge_explain_refusal (trans, caps, GST_MESSAGE_ERROR);
  return FALSE;
}

static void
note_orientation (GstBaseTransform * trans, GstEvent * event)
{
  g_autofree gchar *orientation = NULL;
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  if (gst_tag_list_get_string_index (tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation))
    GO (bridgeTransformOrientation (trans, orientation));
}

static gboolean
sink_event (GstBaseTransform * trans, GstEvent * event)
{
  GstEventType type = GST_EVENT_TYPE (event);

  /* v4l2src may set its device only after it has sent these. */
  if (type == GST_EVENT_CAPS || type == GST_EVENT_STREAM_START)
    ((BridgeTransform *) trans)->knows_upstream = FALSE;
  if (type == GST_EVENT_CAPS)
    return caps_event (trans, event);
  /* This is about the input's samples, so it ends here. */
  if (type == GST_EVENT_CUSTOM_DOWNSTREAM_STICKY && gst_event_has_name (event, "bayerunpack-sensor")) {
    GO (bridgeTransformSensor (trans, (GstStructure *) gst_event_get_structure (event)));
    gst_event_unref (event);
    return TRUE;
  }
  if (type == GST_EVENT_TAG)
    note_orientation (trans, event);
  if (bridge_transform_takes_event (trans, event))
    return TRUE;
  GO (bridgeTransformEvent (trans, type));
  return parent->sink_event (trans, event);
}

BridgeRows
bridge_rows_of (GstBuffer * buffer)
{
  GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  BridgeRows rows = {.size = gst_buffer_get_size (buffer) };

  if (meta && meta->n_planes > 0) {
    rows.offset = meta->offset[0];
    rows.stride = meta->stride[0];
  }
  return rows;
}

static GstFlowReturn
begin_frame (GstBaseTransform * trans, GstBuffer * buffer)
{
  BridgeTransform *self = (BridgeTransform *) trans;
  struct bridgeTransformBeginFrame_return begun;
  GstFlowReturn flow;
  GstMapInfo map;

  if (!self->knows_upstream)
    survey_upstream (trans);
  self->knows_upstream = TRUE;
  begun = GO (bridgeTransformBeginFrame (trans));
  flow = begun.r0;
  if (flow == GST_FLOW_OK && begun.r1 && gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    flow = GO (bridgeTransformExamine (trans, bridge_rows_of (buffer), map.data, map.size));
    gst_buffer_unmap (buffer, &map);
  }
  return flow;
}

static GstFlowReturn
submit_input_buffer (GstBaseTransform * trans, gboolean discont, GstBuffer * buffer)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;
  GstFlowReturn flow;

  if (trans->segment.format == GST_FORMAT_TIME)
    time = gst_segment_to_stream_time (&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (trans), time);

  flow = begin_frame (trans, buffer);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref (buffer);
    return flow;
  }
  flow = parent->submit_input_buffer (trans, discont, buffer);
  if (flow == GST_FLOW_NOT_NEGOTIATED) {
    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (trans->sinkpad);

    bridge_explain_refusal (trans, caps, GST_MESSAGE_ERROR);
  }
  return flow;
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform * trans, GstBuffer * in, GstBuffer ** out)
{
  struct bridgeTransformInspect_return verdict = GO (bridgeTransformInspect (trans, bridge_rows_of (in)));
  GstFlowReturn flow = verdict.r0;
  gboolean pass_through = verdict.r1;

  if (flow != GST_FLOW_OK)
    return flow;
  if (pass_through) {
    *out = in;
    return GST_FLOW_OK;
  }
  return parent->prepare_output_buffer (trans, in, out);
}

static GstFlowReturn
transform (GstBaseTransform * trans, GstBuffer * in, GstBuffer * out)
{
  GstFlowReturn flow;
  BridgeOutput dst;
  GstMapInfo src;

  if (in == out)
    return GST_FLOW_OK;

  if (!gst_buffer_map (in, &src, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (trans, RESOURCE, READ,
        ("The input buffer cannot be mapped. Have the source deliver memory that the CPU can read."), (NULL));
    return GST_FLOW_ERROR;
  }
  if (!bridge_output_map (trans, out, &dst)) {
    gst_buffer_unmap (in, &src);
    GST_ELEMENT_ERROR (trans, RESOURCE, WRITE,
        ("A buffer from downstream's pool cannot be mapped. Put \"identity drop-allocation=true\" after this element."),
        (NULL));
    return GST_FLOW_ERROR;
  }
  flow = GO (bridgeTransformConvert (trans, dst.planes, src.data, src.size, GST_BUFFER_PTS (in),
          gst_buffer_get_video_time_code_meta (in)));
  bridge_output_unmap (&dst);
  gst_buffer_unmap (in, &src);
  return flow;
}

void
bridge_transform_class_init (GstBaseTransformClass * klass)
{
  parent = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  bridge_negotiation_class_init (klass);
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  klass->start = start;
  klass->stop = stop;
  klass->sink_event = sink_event;
  klass->submit_input_buffer = submit_input_buffer;
  klass->prepare_output_buffer = prepare_output_buffer;
  klass->transform = transform;
}

void
bridge_transform_init (GstBaseTransform * trans)
{
  bridge_guide_init (trans->sinkpad);
  gst_base_transform_set_qos_enabled (trans, TRUE);
  gst_base_transform_set_gap_aware (trans, TRUE);
  /* Equal caps do not mean passthrough here, and Go ranks the formats itself. */
  gst_base_transform_set_prefer_passthrough (trans, FALSE);
}
