/* Seeking to the frame. In push mode GstBaseParse loses a seek's SEGMENT flag
 * and running time, and stops inside a frame, so there the seek is ours. */

#include "_cgo_export.h"

static GstBaseParseClass *
base_class (void)
{
  return g_type_class_peek (GST_TYPE_BASE_PARSE);
}

gboolean
bridge_parse_convert (GstBaseParse * parse, GstFormat from, gint64 value, GstFormat to, gint64 * result)
{
  *result = value;
  return from == to || value == -1 || GO (bridgeParseConvert (parse, from, value, to, result));
}

/* Returns a seek like another in time, or NULL if it cannot be done. */
static GstEvent *
seek_in_time (GstBaseParse * parse, GstEvent * event)
{
  GstSeekType start_type, stop_type;
  GstSeekFlags flags;
  gint64 start, stop;
  GstFormat format;
  GstEvent *seek;
  gdouble rate;

  gst_event_parse_seek (event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (stop_type == GST_SEEK_TYPE_NONE)
    stop = -1;
  if (start_type != GST_SEEK_TYPE_SET || stop_type == GST_SEEK_TYPE_END
      || !bridge_parse_convert (parse, format, MAX (start, 0), GST_FORMAT_TIME, &start)
      || !bridge_parse_convert (parse, format, stop, GST_FORMAT_TIME, &stop) || (stop != -1 && stop < start))
    return NULL;
  /* An accurate seek reads on from the index, so it works where frames have no regular places. */
  seek = gst_event_new_seek (rate, GST_FORMAT_TIME, flags | GST_SEEK_FLAG_ACCURATE, start_type, start, stop_type, stop);
  gst_event_set_seqnum (seek, gst_event_get_seqnum (event));
  return seek;
}

static gboolean
apply_seek (GstSegment * segment, GstEvent * seek)
{
  GstSeekType start_type, stop_type;
  GstSeekFlags flags;
  gint64 start, stop;
  gdouble rate;

  gst_event_parse_seek (seek, &rate, NULL, &flags, &start_type, &start, &stop_type, &stop);
  if (stop_type == GST_SEEK_TYPE_NONE && (guint64) start > segment->stop)
    return FALSE;
  return gst_segment_do_seek (segment, rate, GST_FORMAT_TIME, flags, start_type, start, stop_type, stop, NULL);
}

/* Returns where the frame at a time starts, or a later one; or else the fallback. */
static gint64
byte_of (GstBaseParse * parse, gint64 time, gint64 frames_later, gint64 fallback)
{
  gint64 frame, byte;

  return time >= 0 && bridge_parse_convert (parse, GST_FORMAT_TIME, time, GST_FORMAT_DEFAULT, &frame)
      && bridge_parse_convert (parse, GST_FORMAT_DEFAULT, frame + frames_later, GST_FORMAT_BYTES, &byte) ? byte : fallback;
}

static gboolean
seek_pulling (GstBaseParse * parse, GstEvent * seek)
{
  gint64 start, byte, time;

  gst_event_parse_seek (seek, NULL, NULL, NULL, NULL, &start, NULL, NULL);
  /* The base class reads on from the last index entry before the target, so put one there. */
  byte = byte_of (parse, start, 0, 0);
  if (byte > 0 && bridge_parse_convert (parse, GST_FORMAT_BYTES, byte, GST_FORMAT_TIME, &time))
    gst_base_parse_add_index_entry (parse, byte, time, TRUE, TRUE);
  return base_class ()->src_event (parse, gst_event_ref (seek));
}

static gboolean
seek_upstream_in_bytes (BridgeParse * self, GstEvent * seek)
{
  GstBaseParse *parse = &self->base;
  GstSeekFlags flags;
  GstSegment segment;
  GstEvent *in_bytes;
  gint64 last;

  GST_OBJECT_LOCK (self);
  segment = parse->segment;
  GST_OBJECT_UNLOCK (self);
  if (!apply_seek (&segment, seek))
    return FALSE;
  gst_event_parse_seek (seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  last = GST_CLOCK_TIME_IS_VALID (segment.stop) ? MAX ((gint64) segment.stop - 1, (gint64) segment.start) : -1;
  in_bytes = gst_event_new_seek (1.0, GST_FORMAT_BYTES, flags & (GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT),
      GST_SEEK_TYPE_SET, byte_of (parse, segment.start, 0, 0), GST_SEEK_TYPE_SET, byte_of (parse, last, 1, -1));
  gst_event_set_seqnum (in_bytes, gst_event_get_seqnum (seek));

  GST_OBJECT_LOCK (self);
  g_queue_push_tail (&self->seeks, gst_event_ref (seek));
  GST_OBJECT_UNLOCK (self);
  /* The bin then waits for our segment-done, and not only for the source's, which is early and in bytes. */
  if (flags & GST_SEEK_FLAG_SEGMENT)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_segment_start (GST_OBJECT (self), GST_FORMAT_TIME, segment.start));
  if (gst_pad_push_event (parse->sinkpad, in_bytes))
    return TRUE;

  GST_OBJECT_LOCK (self);
  if (g_queue_remove (&self->seeks, seek))
    gst_event_unref (seek);
  GST_OBJECT_UNLOCK (self);
  return FALSE;
}

gboolean
bridge_parse_seek (BridgeParse * self, GstEvent * taken)
{
  gboolean pulls = GST_PAD_MODE (self->base.sinkpad) == GST_PAD_MODE_PULL;
  g_autoptr (GstEvent) event = taken;
  g_autoptr (GstEvent) seek = NULL;
  gdouble rate;

  /* Backwards, the base class would hold seconds of frames in memory. */
  gst_event_parse_seek (event, &rate, NULL, NULL, NULL, NULL, NULL, NULL);
  if (rate < 0)
    return FALSE;
  if (!pulls && gst_pad_push_event (self->base.sinkpad, gst_event_ref (event)))
    return TRUE;
  seek = seek_in_time (&self->base, event);
  return seek && (pulls ? seek_pulling (&self->base, seek) : seek_upstream_in_bytes (self, seek));
}

/* Returns the seek that an event answers, or NULL. Earlier seeks were overtaken. */
static GstEvent *
take_seek (BridgeParse * self, GstEvent * answer)
{
  GstEvent *seek = NULL;

  for (GList *link = self->seeks.head; link && !seek; link = link->next)
    if (gst_event_get_seqnum (link->data) == gst_event_get_seqnum (answer))
      seek = link->data;
  while (seek && g_queue_peek_head (&self->seeks) != seek)
    gst_event_unref (g_queue_pop_head (&self->seeks));
  return seek ? g_queue_pop_head (&self->seeks) : NULL;
}

void
bridge_parse_forget_seeks (BridgeParse * self)
{
  GST_OBJECT_LOCK (self);
  g_queue_clear_full (&self->seeks, (GDestroyNotify) gst_mini_object_unref);
  GST_OBJECT_UNLOCK (self);
}

gboolean
bridge_parse_segment (BridgeParse * self, GstEvent * event)
{
  GstBaseParse *parse = &self->base;
  g_autoptr (GstEvent) seek = NULL;
  GstSegment upstream, sought;
  gboolean result;

  /* The base class would drain the old segment's frames into the new one. */
  gst_base_parse_drain (parse);
  gst_event_copy_segment (event, &upstream);
  GST_OBJECT_LOCK (self);
  sought = parse->segment;
  seek = take_seek (self, event);
  GST_OBJECT_UNLOCK (self);

  result = base_class ()->sink_event (parse, event);
  self->stream.keeps_time = upstream.format == GST_FORMAT_TIME;
  /* concat moves the start of each further file, whose bytes and frames count from 0. */
  self->stream.is_joined = upstream.format == GST_FORMAT_BYTES && upstream.start > 0 && upstream.time == 0;
  if (seek)
    self->stream.owns_segment = apply_seek (&sought, seek);
  else
    self->stream.owns_segment = self->stream.is_joined
        && gst_segment_do_seek (&sought, 1.0, GST_FORMAT_TIME, 0, GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, -1, NULL);
  GST_OBJECT_LOCK (self);
  if (self->stream.owns_segment)
    parse->segment = sought;
  /* Or there would be no position until a frame is out. */
  parse->segment.position = MAX (parse->segment.position, parse->segment.start);
  GST_OBJECT_UNLOCK (self);
  GO (bridgeParseSegment (parse, self->stream.keeps_time ? upstream.start : GST_CLOCK_TIME_NONE));
  return result;
}

/* The base class has queued its own guess at the segment, out of our reach. */
GstPadProbeReturn
bridge_parse_mend_segment (G_GNUC_UNUSED GstPad * pad, GstPadProbeInfo * info, gpointer data)
{
  GstEvent *guess = GST_PAD_PROBE_INFO_EVENT (info);
  BridgeParse *self = data;

  if (GST_EVENT_TYPE (guess) == GST_EVENT_SEGMENT && self->stream.owns_segment) {
    info->data = gst_event_new_segment (&self->base.segment);
    gst_event_set_seqnum (info->data, gst_event_get_seqnum (guess));
    gst_event_unref (guess);
  }
  return GST_PAD_PROBE_OK;
}

gboolean
bridge_parse_segment_done (BridgeParse * self, GstEvent * event)
{
  GstBaseParse *parse = &self->base;
  guint32 seqnum = gst_event_get_seqnum (event);
  GstMessage *message;
  gint64 end;

  if (self->stream.owns_segment) {
    gst_base_parse_drain (parse);
    end = parse->segment.position;
    message = gst_message_new_segment_done (GST_OBJECT (self), GST_FORMAT_TIME, end);
    gst_message_set_seqnum (message, seqnum);
    gst_element_post_message (GST_ELEMENT (self), message);
    gst_event_take (&event, gst_event_new_segment_done (GST_FORMAT_TIME, end));
    gst_event_set_seqnum (event, seqnum);
  }
  return base_class ()->sink_event (parse, event);
}
