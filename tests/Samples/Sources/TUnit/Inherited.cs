namespace Shapes;

// TUnit runs a base class's tests only in a class that asks for them.
[InheritsTests]
public partial class OfText;

[InheritsTests]
public partial class Child;

[GenerateGenericTest(typeof(int))]
[GenerateGenericTest(typeof(string))]
public class Generic<T>
{
    [Test]
    public void M1() => Probe.Test(this);
}
