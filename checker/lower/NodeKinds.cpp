#include "lower/NodeKinds.h"

#include "clang/Basic/Version.h"

using namespace clang;

#pragma GCC diagnostic error "-Wswitch"

namespace rask {

Handling handlingOf(Stmt::StmtClass Kind) {
  switch (Kind) {
  case Stmt::ArrayInitLoopExprClass:
  case Stmt::ArraySubscriptExprClass:
  case Stmt::AttributedStmtClass:
  case Stmt::BinaryConditionalOperatorClass:
  case Stmt::BinaryOperatorClass:
  case Stmt::BreakStmtClass:
  case Stmt::BuiltinBitCastExprClass:
  case Stmt::CStyleCastExprClass:
  case Stmt::CUDAKernelCallExprClass:
  case Stmt::CXXAddrspaceCastExprClass:
  case Stmt::CXXBindTemporaryExprClass:
  case Stmt::CXXCatchStmtClass:
  case Stmt::CXXConstCastExprClass:
  case Stmt::CXXConstructExprClass:
  case Stmt::CXXDefaultArgExprClass:
  case Stmt::CXXDefaultInitExprClass:
  case Stmt::CXXDeleteExprClass:
  case Stmt::CXXDynamicCastExprClass:
  case Stmt::CXXForRangeStmtClass:
  case Stmt::CXXFunctionalCastExprClass:
  case Stmt::CXXMemberCallExprClass:
  case Stmt::CXXNewExprClass:
  case Stmt::CXXNullPtrLiteralExprClass:
  case Stmt::CXXOperatorCallExprClass:
  case Stmt::CXXParenListInitExprClass:
  case Stmt::CXXReinterpretCastExprClass:
  case Stmt::CXXRewrittenBinaryOperatorClass:
  case Stmt::CXXScalarValueInitExprClass:
  case Stmt::CXXStaticCastExprClass:
  case Stmt::CXXTemporaryObjectExprClass:
  case Stmt::CXXThisExprClass:
  case Stmt::CXXThrowExprClass:
  case Stmt::CXXTryStmtClass:
  case Stmt::CallExprClass:
  case Stmt::CaseStmtClass:
  case Stmt::ChooseExprClass:
  case Stmt::CoawaitExprClass:
  case Stmt::CompoundAssignOperatorClass:
  case Stmt::CompoundLiteralExprClass:
  case Stmt::CompoundStmtClass:
  case Stmt::ConditionalOperatorClass:
  case Stmt::ConstantExprClass:
  case Stmt::ContinueStmtClass:
  case Stmt::CoreturnStmtClass:
  case Stmt::CoroutineBodyStmtClass:
  case Stmt::CoyieldExprClass:
  case Stmt::DeclRefExprClass:
  case Stmt::DeclStmtClass:
  case Stmt::DefaultStmtClass:
  case Stmt::DoStmtClass:
  case Stmt::ExprWithCleanupsClass:
  case Stmt::ForStmtClass:
  case Stmt::GCCAsmStmtClass:
  case Stmt::GNUNullExprClass:
  case Stmt::GenericSelectionExprClass:
  case Stmt::GotoStmtClass:
  case Stmt::IfStmtClass:
  case Stmt::ImplicitCastExprClass:
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::IndirectGotoStmtClass:
  case Stmt::InitListExprClass:
  case Stmt::LabelStmtClass:
  case Stmt::LambdaExprClass:
  case Stmt::MaterializeTemporaryExprClass:
  case Stmt::MemberExprClass:
  case Stmt::NullStmtClass:
  case Stmt::ObjCBridgedCastExprClass:
  case Stmt::OpaqueValueExprClass:
  case Stmt::PackIndexingExprClass:
  case Stmt::ParenExprClass:
  case Stmt::PredefinedExprClass:
  case Stmt::ReturnStmtClass:
  case Stmt::StmtExprClass:
  case Stmt::StringLiteralClass:
  case Stmt::SubstNonTypeTemplateParmExprClass:
  case Stmt::SwitchStmtClass:
  case Stmt::UnaryOperatorClass:
  case Stmt::UserDefinedLiteralClass:
  case Stmt::WhileStmtClass:
    return Handling::Lowered;

  case Stmt::AddrLabelExprClass:
  case Stmt::ArrayInitIndexExprClass:
  case Stmt::ArrayTypeTraitExprClass:
  case Stmt::CXXBoolLiteralExprClass:
  case Stmt::CXXInheritedCtorInitExprClass:
  case Stmt::CXXNoexceptExprClass:
  case Stmt::CXXPseudoDestructorExprClass:
  case Stmt::CXXStdInitializerListExprClass:
  case Stmt::CXXTypeidExprClass:
  case Stmt::CXXUuidofExprClass:
  case Stmt::CharacterLiteralClass:
  case Stmt::ConceptSpecializationExprClass:
  case Stmt::ConvertVectorExprClass:
  case Stmt::EmbedExprClass:
  case Stmt::ExpressionTraitExprClass:
  case Stmt::ExtVectorElementExprClass:
  case Stmt::FixedPointLiteralClass:
  case Stmt::FloatingLiteralClass:
  case Stmt::ImaginaryLiteralClass:
  case Stmt::IntegerLiteralClass:
  case Stmt::MatrixSubscriptExprClass:
  case Stmt::NoInitExprClass:
  case Stmt::OffsetOfExprClass:
  case Stmt::RequiresExprClass:
  case Stmt::SYCLUniqueStableNameExprClass:
  case Stmt::ShuffleVectorExprClass:
  case Stmt::SizeOfPackExprClass:
  case Stmt::SourceLocExprClass:
  case Stmt::TypeTraitExprClass:
  case Stmt::UnaryExprOrTypeTraitExprClass:
    return Handling::Reads;

  case Stmt::ArraySectionExprClass:
  case Stmt::AsTypeExprClass:
  case Stmt::AtomicExprClass:
  case Stmt::CXXDependentScopeMemberExprClass:
  case Stmt::CXXFoldExprClass:
  case Stmt::CXXUnresolvedConstructExprClass:
  case Stmt::DependentCoawaitExprClass:
  case Stmt::DependentScopeDeclRefExprClass:
  case Stmt::DesignatedInitExprClass:
  case Stmt::DesignatedInitUpdateExprClass:
  case Stmt::FunctionParmPackExprClass:
  case Stmt::MSPropertyRefExprClass:
  case Stmt::MSPropertySubscriptExprClass:
  case Stmt::OMPArrayShapingExprClass:
  case Stmt::OMPIteratorExprClass:
  case Stmt::ObjCArrayLiteralClass:
  case Stmt::ObjCAvailabilityCheckExprClass:
  case Stmt::ObjCBoolLiteralExprClass:
  case Stmt::ObjCBoxedExprClass:
  case Stmt::ObjCDictionaryLiteralClass:
  case Stmt::ObjCEncodeExprClass:
  case Stmt::ObjCIndirectCopyRestoreExprClass:
  case Stmt::ObjCIsaExprClass:
  case Stmt::ObjCIvarRefExprClass:
  case Stmt::ObjCMessageExprClass:
  case Stmt::ObjCPropertyRefExprClass:
  case Stmt::ObjCProtocolExprClass:
  case Stmt::ObjCSelectorExprClass:
  case Stmt::ObjCStringLiteralClass:
  case Stmt::ObjCSubscriptRefExprClass:
  case Stmt::PackExpansionExprClass:
  case Stmt::ParenListExprClass:
  case Stmt::PseudoObjectExprClass:
  case Stmt::RecoveryExprClass:
  case Stmt::SubstNonTypeTemplateParmPackExprClass:
  case Stmt::UnresolvedLookupExprClass:
  case Stmt::UnresolvedMemberExprClass:
  case Stmt::VAArgExprClass:
#if CLANG_VERSION_MAJOR >= 22
  case Stmt::HLSLOutArgExprClass:
  case Stmt::MatrixSingleSubscriptExprClass:
  case Stmt::OpenACCAsteriskSizeExprClass:
#else
  case Stmt::TypoExprClass:
#endif
    return Handling::Unknown;

  case Stmt::BlockExprClass:
  case Stmt::CapturedStmtClass:
  case Stmt::MSAsmStmtClass:
  case Stmt::MSDependentExistsStmtClass:
  case Stmt::OMPCanonicalLoopClass:
  case Stmt::ObjCAtCatchStmtClass:
  case Stmt::ObjCAtFinallyStmtClass:
  case Stmt::ObjCAtSynchronizedStmtClass:
  case Stmt::ObjCAtThrowStmtClass:
  case Stmt::ObjCAtTryStmtClass:
  case Stmt::ObjCAutoreleasePoolStmtClass:
  case Stmt::ObjCForCollectionStmtClass:
  case Stmt::SEHExceptStmtClass:
  case Stmt::SEHFinallyStmtClass:
  case Stmt::SEHLeaveStmtClass:
  case Stmt::SEHTryStmtClass:
#if CLANG_VERSION_MAJOR >= 22
  case Stmt::DeferStmtClass:
  case Stmt::SYCLKernelCallStmtClass:
#endif
#define ABSTRACT_STMT(Node)
#define STMT(Node, Parent)
#define OMPEXECUTABLEDIRECTIVE(Node, Parent) case Stmt::Node##Class:
#define OPENACCCONSTRUCTSTMT(Node, Parent) case Stmt::Node##Class:
#include "clang/AST/StmtNodes.inc"
    return Handling::Hidden;

  case Stmt::NoStmtClass:
    break;
  }
  llvm_unreachable("not a kind of statement");
}

Handling handlingOf(CastKind Kind) {
  switch (Kind) {
  case CK_IntegralToBoolean:
  case CK_PointerToBoolean:
  case CK_LValueToRValue:
  case CK_NoOp:
  case CK_ConstructorConversion:
  case CK_UserDefinedConversion:
  case CK_FunctionToPointerDecay:
  case CK_BuiltinFnToFnPtr:
  case CK_BitCast:
  case CK_LValueBitCast:
  case CK_ArrayToPointerDecay:
  case CK_NullToPointer:
  case CK_IntegralCast:
  case CK_IntegralToPointer:
  case CK_PointerToIntegral:
  case CK_DerivedToBase:
  case CK_UncheckedDerivedToBase:
  case CK_Dynamic:
  case CK_BaseToDerived:
  case CK_ToVoid:
  case CK_LValueToRValueBitCast:
  case CK_IntegralToFloating:
    return Handling::Lowered;

  case CK_BaseToDerivedMemberPointer:
  case CK_BooleanToSignedIntegral:
  case CK_DerivedToBaseMemberPointer:
  case CK_FixedPointCast:
  case CK_FixedPointToBoolean:
  case CK_FixedPointToFloating:
  case CK_FixedPointToIntegral:
  case CK_FloatingCast:
  case CK_FloatingComplexCast:
  case CK_FloatingComplexToBoolean:
  case CK_FloatingComplexToIntegralComplex:
  case CK_FloatingComplexToReal:
  case CK_FloatingRealToComplex:
  case CK_FloatingToBoolean:
  case CK_FloatingToFixedPoint:
  case CK_FloatingToIntegral:
  case CK_IntegralComplexCast:
  case CK_IntegralComplexToBoolean:
  case CK_IntegralComplexToFloatingComplex:
  case CK_IntegralComplexToReal:
  case CK_IntegralRealToComplex:
  case CK_IntegralToFixedPoint:
  case CK_MatrixCast:
  case CK_MemberPointerToBoolean:
  case CK_NullToMemberPointer:
  case CK_ReinterpretMemberPointer:
  case CK_VectorSplat:
    return Handling::Reads;

  case CK_ARCConsumeObject:
  case CK_ARCExtendBlockObject:
  case CK_ARCProduceObject:
  case CK_ARCReclaimReturnedObject:
  case CK_AddressSpaceConversion:
  case CK_AnyPointerToBlockPointerCast:
  case CK_AtomicToNonAtomic:
  case CK_BlockPointerToObjCPointerCast:
  case CK_CPointerToObjCPointerCast:
  case CK_CopyAndAutoreleaseBlockObject:
  case CK_Dependent:
  case CK_HLSLArrayRValue:
  case CK_HLSLVectorTruncation:
  case CK_IntToOCLSampler:
  case CK_NonAtomicToAtomic:
  case CK_ObjCObjectLValueCast:
  case CK_ToUnion:
  case CK_ZeroToOCLOpaqueType:
#if CLANG_VERSION_MAJOR >= 22
  case CK_HLSLAggregateSplatCast:
  case CK_HLSLElementwiseCast:
  case CK_HLSLMatrixTruncation:
#endif
    return Handling::Unknown;
  }
  llvm_unreachable("not a kind of cast");
}

} // namespace rask
