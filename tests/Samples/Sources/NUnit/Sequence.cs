namespace Sequence;

/// <summary>Each fixture builds on the one before, and their names are in the opposite order.</summary>
internal static class Steps
{
    private static int done;

    public static void Take(object fixture, int number)
    {
        Assert.That(++done, Is.EqualTo(number));
        Probe.Test(fixture, method: "Step");
    }
}

public class LastButOneAttribute() : OrderAttribute(3);

[Order(1)]
public class Start
{
    [Test]
    public void Step() => Steps.Take(this, 1);
}

[Order(2)]
public class Proceed
{
    [Test]
    public void Step() => Steps.Take(this, 2);
}

[LastButOne]
public class Finish
{
    [Test]
    public void Step() => Steps.Take(this, 3);
}

public class Afterwards
{
    [Test]
    public void Step() => Steps.Take(this, 4);
}
