using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>This version of MTP or of a framework lacks something that the bridge uses.</summary>
internal sealed class MissingUpstreamException(Assembly library, string what)
    : Exception($"{Mismatch.NameAndVersion(library)} has no {what}, which sharding needs; update ParallelTestSdk");
