#if XUNIT3
[assembly: AssemblyFixture(typeof(Fixtures.WholeAssembly))]

#endif

namespace Fixtures;

public sealed class WholeAssembly : IDisposable
{
    public WholeAssembly() => Probe.Ran("assembly:setup");

    public void Dispose() => Probe.Ran("assembly:teardown");
}

public sealed class Fixture<TClass> : IDisposable
{
    public Fixture() => Probe.Ran($"setup:{typeof(TClass)}");

    public void Dispose() => Probe.Ran($"teardown:{typeof(TClass)}");
}

public class First : IClassFixture<Fixture<First>>
{
    [Fact]
    public void One() => Probe.Test(this);

    [Fact]
    public void Two() => Probe.Test(this);
}

public class Second : IClassFixture<Fixture<Second>>
{
    [Fact]
    public void One() => Probe.Test(this);

    [Fact]
    public void Two() => Probe.Test(this);
}
