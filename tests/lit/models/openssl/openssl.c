// RUN: %expect %s
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <unistd.h>

int flip(void);

int digest(const char *text, unsigned char *out) {
  EVP_MD_CTX *context = EVP_MD_CTX_new();
  int good = context && EVP_DigestInit_ex(context, EVP_sha256(), NULL) && EVP_DigestUpdate(context, text, 1) && EVP_DigestFinal_ex(context, out, NULL);
  EVP_MD_CTX_free(context);
  return good;
}
int digest_early(unsigned char *out) {
  EVP_MD_CTX *context = EVP_MD_CTX_create();
  if (!context || !EVP_DigestInit_ex(context, EVP_sha256(), NULL)) return 0; // expect: leak
  EVP_MD_CTX_destroy(context);
  return 1;
}
SSL_CTX *configured(const char *chain) {
  SSL_CTX *context = SSL_CTX_new(TLS_method());
  if (!context) return NULL;
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  if (SSL_CTX_use_certificate_chain_file(context, chain) != 1) return NULL; // expect: leak
  return context;
}
void freed_twice(SSL_CTX *context) { SSL *s = SSL_new(context); SSL_free(s); SSL_free(s); } // expect: double-consume
void used_late(SSL *s) { SSL_free(s); SSL_shutdown(s); } // expect: use-after-consume

// Some getters give a reference, and others lend one.
int peer_lost(SSL *s) { return SSL_get_peer_certificate(s) != NULL; } // expect: leak
int peer_borrowed(SSL *s) { return SSL_get0_peer_certificate(s) && X509_get_subject_name(SSL_get_certificate(s)); }
int key_lost(X509 *c) { return EVP_PKEY_bits(X509_get_pubkey(c)); } // expect: leak
int key_borrowed(X509 *c) { return EVP_PKEY_bits(X509_get0_pubkey(c)); }

// A reader makes an object unless it is given one.
void read_lost(BIO *in) { X509 *c = PEM_read_bio_X509(in, NULL, NULL, NULL); if (c) X509_get_version(c); } // expect: leak
void read_into(BIO *in) { X509 *c = NULL; if (PEM_read_bio_X509(in, &c, NULL, NULL)) X509_free(c); }
void decoded_lost(const unsigned char *at) { d2i_PrivateKey(EVP_PKEY_RSA, NULL, &at, 8); } // expect: leak
void number_filled(const unsigned char *at) { BIGNUM *n = BN_new(); if (!n) return; BN_bin2bn(at, 8, n); BN_clear_free(n); }
void number_lost(const unsigned char *at) { BN_num_bits(BN_bin2bn(at, 8, NULL)); } // expect: leak
void parsed(void) { BIGNUM *n = NULL; BN_hex2bn(&n, "1"); BN_dec2bn(&n, "2"); BN_free(n); }
void generated(EVP_PKEY_CTX *with) { EVP_PKEY *key = NULL; if (EVP_PKEY_keygen(with, &key) <= 0) return; EVP_PKEY_free(key); }
void generated_lost(EVP_PKEY_CTX *with) { EVP_PKEY *key = NULL; if (EVP_PKEY_keygen(with, &key) > 0) EVP_PKEY_bits(key); } // expect: leak

// Some setters take an object over, and others take a reference of their own.
void with_bio(SSL *s) { BIO *b = BIO_new(BIO_s_mem()); SSL_set_bio(s, b, b); }
void chained(void) { BIO *b = BIO_push(BIO_new(BIO_f_base64()), BIO_new(BIO_s_mem())); BIO_puts(b, "a"); BIO_free_all(b); }
void chain_lost(void) { BIO *b = BIO_push(BIO_new(BIO_f_base64()), BIO_new(BIO_s_mem())); BIO_flush(b); } // expect: leak
void with_numbers(RSA *key) { RSA_set0_key(key, BN_new(), BN_new(), NULL); }
void numbers_freed_too(DH *key) { BIGNUM *n = BN_new(); if (DH_set0_key(key, n, NULL)) BN_free(n); } // expect: double-consume
void assigned(EVP_PKEY *key) { RSA *inner = RSA_new(); if (!EVP_PKEY_assign_RSA(key, inner)) RSA_free(inner); }
void referenced_lost(EVP_PKEY *key) { EVP_PKEY_set1_RSA(key, RSA_new()); } // expect: leak
void pushed(STACK_OF(X509) *all) { X509 *c = X509_new(); if (!sk_X509_push(all, c)) X509_free(c); }
void in_chain(SSL_CTX *context) { X509 *c = X509_new(); if (!SSL_CTX_add_extra_chain_cert(context, c)) X509_free(c); }
void in_store_lost(X509_STORE *store) { X509_STORE_add_cert(store, X509_new()); } // expect: leak
void parameters_lost(SSL_CTX *context) { SSL_CTX_set_tmp_dh(context, DH_new()); } // expect: leak
BIO *closes_file(void) { FILE *f = fopen("a", "r"); return f ? BIO_new_fp(f, BIO_CLOSE) : NULL; }
BIO *leaves_file(void) { FILE *f = fopen("a", "r"); return f ? BIO_new_fp(f, BIO_NOCLOSE) : NULL; } // expect: leak
void closes_socket(BIO *b) { BIO_set_fd(b, dup(0), BIO_CLOSE); }

void text(BIGNUM *n) { char *digits = BN_bn2hex(n); puts(digits); OPENSSL_free(digits); }
void text_lost(X509_NAME *name) { puts(X509_NAME_oneline(name, NULL, 0)); } // expect: leak
void text_in_place(X509_NAME *name) { char room[80]; puts(X509_NAME_oneline(name, room, sizeof room)); }
