// Tells the user how far a run has come.
#pragma once

#include "report/Formats.h"
#include "llvm/Support/Path.h"

#include <chrono>

namespace rask {

/// One line on a terminal, rewritten in place. A log gets a new line now and then.
class ProgressLine {
public:
  void show(size_t Done, size_t Total, llvm::StringRef File) {
    std::string Text = "[" + std::to_string(Done) + "/" + std::to_string(Total) + "] " +
                       printable(llvm::sys::path::filename(File).take_front(LongestName));
    write(Text);
    // The pauses grow with the run, so that an hour takes some sixty lines.
    Clock::time_point Now = Clock::now();
    if (Logged && Now - LastLine >= std::max(ShortestPause, (Now - Start) / 10)) {
      llvm::errs() << "rask-check: " + Text + '\n';
      LastLine = Now;
    }
  }

  void clear() { write(""); }

  void hide() {
    clear();
    Shown = Logged = false;
  }

private:
  using Clock = std::chrono::steady_clock;
  static constexpr size_t LongestName = 60;
  static constexpr Clock::duration ShortestPause = std::chrono::seconds(10);

  void write(const std::string &Text) {
    if (Shown)
      llvm::errs() << '\r' + std::string(Width, ' ') + '\r' + Text;
    Width = Text.size();
  }

  size_t Width = 0;
  bool Shown = llvm::errs().is_displayed(), Logged = !Shown;
  Clock::time_point Start = Clock::now(), LastLine = Start;
};

} // namespace rask
