#pragma once

namespace rask {

/// How a value is checked. Under the full discipline, calls go by signatures, and what cannot be
/// followed is reported. Under the gradual one, calls go by bodies, and it is trusted.
enum class Discipline { Full, Gradual };

} // namespace rask
