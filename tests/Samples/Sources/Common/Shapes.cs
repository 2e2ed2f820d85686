namespace Shapes;

[TestClass]
public class Outer
{
    [Test]
    public void M1() => Probe.Test(this);

    [TestClass]
    public class Inner
    {
        [Test]
        public void M1() => Probe.Test(this);
    }
}

// A selection by prefix or substring would take this class with Outer, and M10 with M1.
[TestClass]
public class OuterMost
{
    [Test]
    public void M1() => Probe.Test(this);

    [Test]
    public void M10() => Probe.Test(this);
}

// Filters ignore letter case, so a share that names Outer.M1 may match this one too.
// TUnit's source generator cannot compile the pair.
#if !TUNIT
[TestClass]
public class OUTER
{
    [Test]
    public void M1() => Probe.Test(this);
}
#endif

public abstract class AbstractBase<T>
{
    [Test]
    public void Inherited() => Probe.Test(this);
}

[TestClass]
public class OfNumbers : AbstractBase<int>
{
    [Test]
    public void Own() => Probe.Test(this);
}

[TestClass]
public partial class OfText : AbstractBase<string>;

[TestClass]
public class Parent
{
    [Test]
    public void Shared() => Probe.Test(this);
}

[TestClass]
public partial class Child : Parent;

[TestClass]
public class 日本語のクラス
{
    [Test]
    public void 試験() => Probe.Test(this);
}
