// RUN: %expect %s
// What SQLite allocates for its caller, besides connections and statements.
#define SQLITE_ENABLE_SESSION
#include <sqlite3.h>
#include <stdio.h>

int flip(void);

void message(sqlite3 *db) { char *why; if (sqlite3_exec(db, "", 0, 0, &why) != SQLITE_OK) { puts(why); sqlite3_free(why); } }
void message_always_freed(sqlite3 *db) { char *why; sqlite3_exec(db, "", 0, 0, &why); sqlite3_free(why); }
void message_tested(sqlite3 *db) { char *why; sqlite3_exec(db, "", 0, 0, &why); if (why) sqlite3_free(why); }
int message_unwanted(sqlite3 *db) { return sqlite3_exec(db, "", 0, 0, 0); }
int message_for_caller(sqlite3 *db, char **why) { return sqlite3_exec(db, "", 0, 0, why); }
void message_unwanted_by_caller(sqlite3 *db) { message_for_caller(db, 0); }
void message_lost(sqlite3 *db) { char *why; if (sqlite3_exec(db, "", 0, 0, &why)) puts(why); } // expect: leak
void extension_message_lost(sqlite3 *db) { char *why; if (sqlite3_load_extension(db, "a", 0, &why)) puts(why); } // expect: leak

void text(sqlite3 *db) { char *sql = sqlite3_mprintf("%Q", "a"); sqlite3_exec(db, sql, 0, 0, 0); sqlite3_free(sql); }
void text_lost(sqlite3 *db) { char *sql = sqlite3_mprintf("%Q", "a"); sqlite3_exec(db, sql, 0, 0, 0); } // expect: leak
void text_late(sqlite3_stmt *s) { char *sql = sqlite3_expanded_sql(s); sqlite3_free(sql); puts(sql); } // expect: use-after-consume
void text_appended(void) { char *sql = sqlite3_mprintf("a"); sql = sqlite3_mprintf("%z b", sql); sqlite3_free(sql); }
void bound(sqlite3_stmt *s) { sqlite3_bind_text(s, 1, sqlite3_mprintf("a"), -1, sqlite3_free); }
void bound_static(sqlite3_stmt *s) { sqlite3_bind_text(s, 1, sqlite3_mprintf("a"), -1, SQLITE_STATIC); } // expect: leak
void bound_copy(sqlite3_stmt *s) { char *a = sqlite3_mprintf("a"); sqlite3_bind_text(s, 1, a, -1, SQLITE_TRANSIENT); sqlite3_free(a); }
void returned(sqlite3_context *call) { sqlite3_result_text(call, sqlite3_mprintf("a"), -1, sqlite3_free); }
void grown(void) { void *p = sqlite3_malloc(8), *q = sqlite3_realloc(p, 80); sqlite3_free(q ? q : p); }
void grown_over_itself(void) { void *p = sqlite3_malloc(8); p = sqlite3_realloc(p, 80); if (p) sqlite3_free(p); } // expect: leak
void built(sqlite3 *db) { sqlite3_str *s = sqlite3_str_new(db); sqlite3_str_appendall(s, "a"); sqlite3_free(sqlite3_str_finish(s)); }
void built_lost(sqlite3 *db) { sqlite3_str_finish(sqlite3_str_new(db)); } // expect: leak

void table(sqlite3 *db) { char **rows; int n, m; if (sqlite3_get_table(db, "", &rows, &n, &m, 0) == SQLITE_OK) sqlite3_free_table(rows); }
void table_as_text(sqlite3 *db) { char **rows; int n, m; sqlite3_get_table(db, "", &rows, &n, &m, 0); sqlite3_free(rows); } // expect: mismatch
void value_lost(sqlite3_value *v) { sqlite3_value *copy = sqlite3_value_dup(v); if (flip()) sqlite3_value_free(copy); } // expect: leak
void mutex_lost(void) { sqlite3_mutex_enter(sqlite3_mutex_alloc(SQLITE_MUTEX_FAST)); } // expect: leak
void mutex_static(void) { sqlite3_mutex_enter(sqlite3_mutex_alloc(SQLITE_MUTEX_STATIC_APP1)); }
void image_borrowed(sqlite3 *db) { sqlite3_serialize(db, "main", 0, SQLITE_SERIALIZE_NOCOPY); }
void image_lost(sqlite3 *db) { sqlite3_serialize(db, "main", 0, 0); } // expect: leak
void image_moved(sqlite3 *from, sqlite3 *to) {
  sqlite3_int64 size;
  unsigned char *image = sqlite3_serialize(from, "main", &size, 0);
  sqlite3_deserialize(to, "main", image, size, size, SQLITE_DESERIALIZE_FREEONCLOSE);
}
void changes(sqlite3 *db) {
  sqlite3_session *session;
  void *bytes;
  int size;
  if (sqlite3session_create(db, "main", &session)) return;
  if (sqlite3session_changeset(session, &size, &bytes)) return; // expect: leak
  sqlite3_free(bytes);
  sqlite3session_delete(session);
}
