// RUN: %expect %s
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#include <dirent.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sqlite3.h>
// goto_ok
int c1(const char*a,const char*b){ int rc=-1,in=-1,out=-1; char x[9];
 if((in=open(a,O_RDONLY))<0) goto end;
 if((out=creat(b,0600))<0) goto end;
 rc=write(out,x,read(in,x,9));
end: if(in>=0) close(in); if(out!=-1) close(out); return rc; }
// slurp_bug
char*c2(const char*p){ FILE*f=fopen(p,"r"); if(!f) return 0; char*b=malloc(99);
 if(!b) return 0; // expect: leak
 fread(b,1,99,f); fclose(f); return b; }
// addrinfo_ok
int c3(struct addrinfo*r){ int s=-1; struct addrinfo*p;
 for(p=r;p;p=p->ai_next){ s=socket(p->ai_family,p->ai_socktype,0); if(s==-1) continue;
  if(connect(s,p->ai_addr,p->ai_addrlen)==0) break; close(s); }
 if(!p) return -1;
 return s; }
// bind_bug
int c4(struct sockaddr*a){ int s=socket(AF_INET,SOCK_STREAM,0); if(s<0) return -1;
 if(bind(s,a,16)<0) return -1; // expect: leak
 return s; }
// stdin_ok
int c5(const char*p){ FILE*f=p?fopen(p,"r"):stdin; if(!f) return -1;
 int c=fgetc(f); if(f!=stdin) fclose(f); return c; }
// fdopen_bug
FILE*c6(char*t){ int fd=mkstemp(t); if(fd<0) return 0; FILE*f=fdopen(fd,"w");
 if(!f) return 0; // expect: leak
 return f; }
// pipe_ok
int c7(void){ int p[2]; if(pipe(p)) return -1; pid_t k=fork();
 if(k<0){close(p[0]);close(p[1]);return -1;}
 if(!k){dup2(p[1],1);close(p[0]);close(p[1]);execlp("ls","ls",NULL);_exit(1);}
 close(p[1]); return p[0]; }
// pipe_bug
int c8(void){ int p[2]; if(pipe(p)<0) return -1; write(p[1],"x",1);
 return p[0]; } // expect: leak
// dir_bug
int c9(const char*p){ DIR*d=opendir(p); if(!d) return -1; struct dirent*e;
 while((e=readdir(d))) if(e->d_name[0]!='.')
  return 0; // expect: leak
 closedir(d); return 1; }
// eintr_ok
int c10(int l){ int c; do c=accept(l,0,0); while(c<0&&errno==EINTR);
 if(c<0) return -1; write(c,"x",1); return close(c); }
// double_close
int c11(const char*p){ FILE*f=fopen(p,"w"); if(!f) return -1;
 if(fputs("x",f)<0) goto err; if(fclose(f)) goto err; return 0;
err: fclose(f); return -1; } // expect: double-consume
// cleanup_attr_ok
static void closep(int*p){ if(*p>=0) close(*p); }
long c12(const char*p){ __attribute__((cleanup(closep))) int fd=open(p,0); struct stat s;
 if(fd<0||fstat(fd,&s)) return -1; return s.st_size; }
// out_ok
int c13(const char*p,int*out){ int fd=open(p,0); if(fd<0) return -errno;
 if(fcntl(fd,F_SETFD,1)){close(fd);return -1;} *out=fd; return 0; }
// sq_open_bug
sqlite3*c14(const char*p){ sqlite3*db;
 if(sqlite3_open(p,&db)!=SQLITE_OK) return 0; // expect: leak
 return db; }
// sq_query_ok
int c15(sqlite3*db){ sqlite3_stmt*s; int n=0,rc=sqlite3_prepare_v2(db,"q",-1,&s,0); if(rc!=SQLITE_OK) return -1;
 while((rc=sqlite3_step(s))==SQLITE_ROW) n+=sqlite3_column_int(s,0);
 sqlite3_finalize(s); return n; }
// sq_reprepare
void c16(sqlite3*db){ sqlite3_stmt*s=0; sqlite3_prepare_v2(db,"a",-1,&s,0); sqlite3_step(s);
 sqlite3_prepare_v2(db,"b",-1,&s,0); // expect: leak
 sqlite3_step(s); sqlite3_finalize(s); }
// sq_uaf
int c17(sqlite3*db){ sqlite3_stmt*s; if(sqlite3_prepare_v2(db,"a",-1,&s,0)) return 0;
 sqlite3_step(s); sqlite3_finalize(s);
 return sqlite3_column_int(s,0); } // expect: use-after-consume
// sq_backup_ok
int c18(sqlite3*src){ sqlite3*d; int rc=sqlite3_open("b",&d);
 if(rc==SQLITE_OK){ sqlite3_backup*b=sqlite3_backup_init(d,"main",src,"main");
  if(b){sqlite3_backup_step(b,-1);sqlite3_backup_finish(b);} rc=sqlite3_errcode(d); }
 sqlite3_close(d); return rc; }
