// RUN: %expect %s -- -std=c++17
#include <rocksdb/db.h>
#include <rocksdb/io_status.h>

bool flip() noexcept;
rocksdb::IOStatus sync_log();

void put(rocksdb::DB *db) { db->Put({}, "a", "b"); } // expect: leak
bool put_tested(rocksdb::DB *db) { return db->Put({}, "a", "b").ok(); }
void put_ignored(rocksdb::DB *db) { db->Put({}, "a", "b").PermitUncheckedError(); }
rocksdb::Status closed(rocksdb::DB *db) { rocksdb::Status s = db->SyncWAL(); s = db->Close(); return s; } // expect: leak
void derived() { sync_log(); } // expect: leak
rocksdb::Status converted() { rocksdb::IOStatus s; if (flip()) s = sync_log(); return s; }
rocksdb::Status good_first() { rocksdb::Status s = rocksdb::Status::OK(); if (flip()) s = sync_log(); return s; }
