#include "report/Catalogue.h"

namespace rask {

static constexpr FindingInfo Findings[] = {
    {FindingId::Leak, "rask-leak", "Linear value is not consumed",
     "A path loses a linear value without consuming it. Consume it on that path, return it, or "
     "cover it with RASK_ENSURE."},
    {FindingId::LeakOnThrow, "rask-leak-on-throw", "Linear value is lost to an exception",
     "An exception unwinds past a live linear value. Register a RASK_ENSURE guard before the "
     "expression that throws."},
    {FindingId::DoubleConsume, "rask-double-consume", "Linear value is consumed twice",
     "A value is consumed or moved after it was consumed. Remove one consumption, or assign a new "
     "value in between."},
    {FindingId::UseAfterConsume, "rask-use-after-consume", "Linear value is used after consumption",
     "A value is used after it was consumed or moved. Put the use before the consumption."},
    {FindingId::ConsumeBorrowed, "rask-consume-borrowed", "Borrowed value is consumed",
     "A function consumes a value that it does not own. Take ownership in the signature, or refill "
     "the value before every exit."},
    {FindingId::Copy, "rask-copy", "Linear value is copied",
     "A copy gives one resource two owners. Move the value, or borrow it by reference."},
    {FindingId::Storage, "rask-storage", "Linear value is stored where it can be dropped",
     "The storage can drop its contents without consuming them. Use rask::Pool, a linear class, "
     "or a class whose destructor consumes the value."},
    {FindingId::Ensure, "rask-ensure", "Guard is misused",
     "An exception leaves a guard's body, or a guard uses a local that was returned by name."},
    {FindingId::Annotation, "rask-annotation", "Mark is misplaced",
     "A rask attribute has no meaning where it stands, or an override's marks differ from its "
     "base's."},
    {FindingId::Incomplete, "rask-incomplete", "Code could not be checked",
     "The checker could not follow a value here, so it proves nothing about it. Simplify the code "
     "or mark the function rask::unchecked."},
    {FindingId::Explain, "rask-explain", "Guards that run here, or a value that is trusted",
     "The guards that run at the end of this block, in order, or a place where the gradual "
     "discipline loses sight of a value. This is not a fault."},
    {FindingId::Mismatch, "rask-mismatch", "Resource is released by the wrong function",
     "A resource goes to a release function of another family, such as fclose after popen. Use the "
     "function that belongs to the one that acquired it."},
    {FindingId::Suggest, "rask-suggest", "Mark can be added",
     "A mark would say what this function or field was inferred to do, so that the full discipline "
     "can go by it. This is not a fault."},
};

llvm::ArrayRef<FindingInfo> catalogue() { return Findings; }

const FindingInfo &describe(FindingId Id) { return Findings[static_cast<size_t>(Id)]; }

std::optional<FindingId> findingNamed(llvm::StringRef Name) {
  for (const FindingInfo &Info : Findings)
    if (Info.Name == Name)
      return Info.Id;
  return std::nullopt;
}

} // namespace rask
