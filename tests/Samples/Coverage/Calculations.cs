using Library;
using Xunit;

namespace Coverage;

public class Adding
{
    [Fact]
    public void Calculates() => Probe.Test(this, Calculator.Add(1, 2));
}

public class Subtracting
{
    [Fact]
    public void Calculates() => Probe.Test(this, Calculator.Subtract(3, 2));
}

public class Negative
{
    [Fact]
    public void Calculates() => Probe.Test(this, Calculator.Sign(-5));
}

public class Positive
{
    [Fact]
    public void Calculates() => Probe.Test(this, Calculator.Sign(5));
}
