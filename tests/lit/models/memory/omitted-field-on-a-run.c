// Where a run shows the loss of a field, that is the one finding.
// RUN: %expect %s
#include <stdlib.h>
#include <string.h>

struct job { char *name; };
static void job_free(struct job *job) { free(job); }

void runs(void) {
  struct job *job = malloc(sizeof *job);
  if (!job) return;
  job->name = strdup("name");
  job_free(job); // expect: leak
}
