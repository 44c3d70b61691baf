/* Preloaded by model-neon. bayer2rgb and videoconvert compile their loops as they
 * start, with ORC. This has them compiled for arm64 instead, saves the code as
 * NAME.hex, and runs none of it. At the end it prints each name with the turns
 * that its main loop would have made. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <orc/orc.h>

static struct {
  const OrcCode *code;
  char name[100];
  double elements;
  int elements_a_turn;
} programs[64];
static size_t program_count;

static void
count_elements (OrcExecutor * executor)
{
  for (size_t i = 0; i < program_count; i++)
    if (programs[i].code == executor->arrays[ORC_VAR_A2])
      programs[i].elements += executor->n;
}

OrcCompileResult
orc_program_compile (OrcProgram * program)
{
  const char marker[] = "# LOOP shift ";
  OrcCompileResult result =
      orc_program_compile_full (program, orc_target_get_by_name ("neon"), ORC_TARGET_NEON_NEON | ORC_TARGET_NEON_64BIT);
  char path[120];
  FILE *file;

  snprintf (path, sizeof path, "%s.hex", program->name);
  if (!ORC_COMPILE_RESULT_IS_SUCCESSFUL (result) || program->is_2d || program_count == sizeof programs / sizeof *programs
      || !(file = fopen (path, "w"))) {
    fprintf (stderr, "%s cannot be modelled\n", program->name);
    exit (EXIT_FAILURE);
  }
  for (int i = 0; i < program->orccode->code_size; i++)
    fprintf (file, "%#x ", program->orccode->code[i]);
  fclose (file);

  /* The second loop is the main one. */
  const char *main_loop = strstr (strstr (orc_program_get_asm_code (program), marker) + 1, marker);
  programs[program_count].elements_a_turn = 1 << atoi (main_loop + strlen (marker));
  programs[program_count].code = program->orccode;
  snprintf (programs[program_count++].name, sizeof programs->name, "%s", program->name);
  program->orccode->exec = count_elements;
  return result;
}

__attribute__((destructor))
static void
print_turns (void)
{
  for (size_t i = 0; i < program_count; i++)
    printf ("%s %.0f\n", programs[i].name, programs[i].elements / programs[i].elements_a_turn);
}
