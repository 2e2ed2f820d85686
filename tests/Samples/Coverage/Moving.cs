using Library;
using Xunit;

namespace Moving;

/// <summary>xUnit cannot serialise it, so all rows of a theory are one test case.</summary>
public sealed record Number(int Value);

public sealed class Fixture<TClass> : IDisposable
{
    public Fixture() => Probe.Ran($"setup:{typeof(TClass)}");

    public void Dispose() => Probe.Ran($"teardown:{typeof(TClass)}");
}

public class Left : IClassFixture<Fixture<Left>>
{
    public static TheoryData<Number> Numbers => [new Number(1), new Number(2), new Number(3)];

    [Theory, MemberData(nameof(Numbers))]
    public void Row(Number number) => Probe.Test(this, Calculator.Add(number.Value, 0));
}

public class Right : IClassFixture<Fixture<Right>>
{
    [Theory, MemberData(nameof(Left.Numbers), MemberType = typeof(Left))]
    public void Row(Number number) => Probe.Test(this, number.Value * Calculator.Sign(number.Value));
}
