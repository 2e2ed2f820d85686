using NUnit.Framework;

namespace Oldest;

public class First
{
    [Test]
    public void One() => Probe.Test(this);
}

public class Second
{
    [Test]
    public void One()
    {
        Probe.Test(this);
        AppDomain.CurrentDomain.ProcessExit += (_, _) =>
        {
            Probe.Ran("exit:begins");
            Probe.Ran("exit:ends");
        };
    }
}
