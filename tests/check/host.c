/* What loading the plugin does to the program around it. Each test is a new
 * process, which has not loaded it yet. */

#include <setjmp.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rig.h"

static void
use_the_plugin (void)
{
  Frame in = { "rggb10p", 1024, 1024, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack n-threads=2", in, NULL);

  rig_check (rig, in, "rggb10le");
}

static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGCHLD, SIGPROF, SIGPIPE, SIGURG, SIGSEGV, SIGBUS };
static volatile sig_atomic_t last_signal;
static sigjmp_buf after_crash;

static void
note_signal (int number)
{
  last_signal = number;
}

static void
crash (G_GNUC_UNUSED int unused)
{
  static volatile int *volatile nowhere;

  *nowhere = 1;
}

static void
survive_crash (int number)
{
  siglongjmp (after_crash, number);
}

TEST (the_hosts_handlers_still_run)
{
  for (guint i = 0; i < G_N_ELEMENTS (signals); i++)
    signal (signals[i], note_signal);
  use_the_plugin ();
  for (guint i = 0; i < G_N_ELEMENTS (signals); i++) {
    raise (signals[i]);
    fail_unless (last_signal == signals[i], "the handler of %s did not run", strsignal (signals[i]));
  }
}

TEST (the_host_still_catches_its_own_crash)
{
  signal (SIGSEGV, survive_crash);
  use_the_plugin ();
  if (sigsetjmp (after_crash, TRUE) == 0) {
    crash (0);
    fail ("no fault");
  }
  use_the_plugin ();
}

static int
status_of_child (void (*ending) (int), int argument)
{
  int status;

  if (fork () == 0) {
    setrlimit (RLIMIT_CORE, &(struct rlimit) { 0, 0 });
    for (guint i = 0; i < G_N_ELEMENTS (signals); i++)
      signal (signals[i], SIG_DFL);
    use_the_plugin ();
    ending (argument);
    _exit (99);
  }
  fail_unless (wait (&status) > 0);
  return status;
}

static void
signal_self (int number)
{
  kill (getpid (), number);
  sleep (5);
}

TEST (the_host_ends_as_it_would_have)
{
  assert_equals_int (WTERMSIG (status_of_child (signal_self, SIGINT)), SIGINT);
  assert_equals_int (WTERMSIG (status_of_child (signal_self, SIGTERM)), SIGTERM);
  assert_equals_int (WTERMSIG (status_of_child (signal_self, SIGPIPE)), SIGPIPE);
  assert_equals_int (WTERMSIG (status_of_child (crash, 0)), SIGSEGV);
  assert_equals_int (WEXITSTATUS (status_of_child (exit, 7)), 7);
}

static long
context_switches (void)
{
  struct rusage usage;

  getrusage (RUSAGE_SELF, &usage);
  return usage.ru_nvcsw + usage.ru_nivcsw;
}

TEST (an_idle_plugin_does_not_wake)
{
  Frame in = { "rggb10p", 64, 4, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);
  long before;

  rig_check (rig, in, "rggb10le");
  sleep (1);
  before = context_switches ();
  sleep (2);
  fail_unless (context_switches () - before < 10, "woke %ld times", context_switches () - before);
}

TEST (a_fork_after_loading_is_an_error_and_no_hang)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_element_factory_make ("bayerunpack", NULL));
  g_autoptr (GstBus) bus = gst_bus_new ();
  int status;

  gst_element_set_bus (element, bus);
  if (fork () == 0) {
    assert_equals_int (gst_element_set_state (element, GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
    expect_message (bus, GST_MESSAGE_ERROR, "after the fork", NULL);
    _exit (0);
  }
  fail_unless (wait (&status) > 0);
  assert_equals_int (status, 0);
}

static GstBusSyncReply
crash_on_warning (G_GNUC_UNUSED GstBus * bus, GstMessage * message, G_GNUC_UNUSED gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    crash (0);
  return GST_BUS_PASS;
}

static void
crash_in_bus_handler (G_GNUC_UNUSED int unused)
{
  Rig *rig = rig_for ("bayerunpack", (Frame) { "rggb10p", 64, 4, 0, 0 }, NULL);

  gst_bus_set_sync_handler (rig->bus, crash_on_warning, NULL, NULL);
  rig_push_bytes (rig, 1);
}

/* On a Go stack it would print a traceback, and end with another status. */
TEST (a_crash_in_a_bus_handler_is_the_hosts_own)
{
  assert_equals_int (WTERMSIG (status_of_child (crash_in_bus_handler, 0)), SIGSEGV);
}

TESTS_MAIN (a_crash_in_a_bus_handler_is_the_hosts_own, the_hosts_handlers_still_run, the_host_still_catches_its_own_crash, the_host_ends_as_it_would_have,
    an_idle_plugin_does_not_wake, a_fork_after_loading_is_an_error_and_no_hang)
