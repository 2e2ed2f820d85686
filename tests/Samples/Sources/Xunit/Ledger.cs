#if !XUNIT3
using Xunit.Abstractions;
using Xunit.Sdk;

namespace Ledger;

public class Unsteady
{
    [Fact]
    public void Stays() => Probe.Test(this);

    [UnsteadyFact]
    public void Vanishes() => Probe.Test(this);
}

/// <summary>A test that does not exist in a process where <c>source:Ledger.Unsteady</c> is scripted to fail.</summary>
[XunitTestCaseDiscoverer("Ledger.UnsteadyDiscoverer", AssemblyName)]
public sealed class UnsteadyFactAttribute : FactAttribute
{
#if XUNIT2_OLD
    private const string AssemblyName = "Xunit2Old";
#else
    private const string AssemblyName = "Xunit2";
#endif
}

public sealed class UnsteadyDiscoverer(IMessageSink sink) : FactDiscoverer(sink)
{
    private static readonly bool Exists = Probe.Allows("source:Ledger.Unsteady");

    public override IEnumerable<IXunitTestCase> Discover(
        ITestFrameworkDiscoveryOptions options,
        ITestMethod method,
        IAttributeInfo fact
    ) => Exists ? base.Discover(options, method, fact) : [];
}
#endif
