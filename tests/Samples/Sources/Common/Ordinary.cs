// Six classes of three tests, the same under every framework. Each source set says what the attributes mean.
namespace Ordinary;

[TestClass]
public class Alpha
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}

[TestClass]
public class Beta
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}

[TestClass]
public class Gamma
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}

[TestClass]
public class Delta
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}

[TestClass]
public class Iota
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}

[TestClass]
public class Zeta
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);

    [Test]
    public void Three() => Probe.Test(this);
}
