// Makes libstdc++'s commonest classes linear, so that nearly every function of any C++ program is
// lowered. The findings mean nothing; a crash or a hang does.
namespace std {
inline namespace __cxx11 __attribute__((__abi_tag__("cxx11"))) {
template <class, class, class> class [[rask::linear]] basic_string;
}
template <class, class> class [[rask::linear]] vector;
template <class, class, class, class> class [[rask::linear]] map;
template <class> class [[rask::linear]] shared_ptr;
} // namespace std
