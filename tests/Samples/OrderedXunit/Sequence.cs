using Xunit;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("Sequence.Backwards", "OrderedXunit")]

namespace Sequence;

public class Backwards : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> collections) =>
        collections.OrderByDescending(collection => collection.DisplayName, StringComparer.Ordinal);
}

/// <summary>Each class builds on the one before.</summary>
internal static class Steps
{
    private static int done;

    public static void Take(object testClass, int number)
    {
        Assert.Equal(number, ++done);
        Probe.Test(testClass, method: "Step");
    }
}

public class Start
{
    [Fact]
    public void Step() => Steps.Take(this, 1);
}

public class Proceed
{
    [Fact]
    public void Step() => Steps.Take(this, 2);
}

public class Finish
{
    [Fact]
    public void Step() => Steps.Take(this, 3);
}

public class Afterwards
{
    [Fact]
    public void Step() => Steps.Take(this, 4);
}
