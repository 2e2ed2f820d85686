#if MSTEST_TIES
namespace Ties;

[TestClass]
public class Producer
{
    public static bool HasRun { get; private set; }

    [Test]
    public void Makes()
    {
        Probe.Test(this);
        HasRun = true;
    }
}

[TestClass]
public class Consumer
{
    [Test, DependsOn(typeof(Producer), nameof(Producer.Makes))]
    public void Takes() => Probe.Test(this, Producer.HasRun);
}

[TestClass, DependsOn(typeof(Producer))]
public class SecondConsumer
{
    [Test]
    public void Takes() => Probe.Test(this, Producer.HasRun);
}

[TestClass, ResourceLock("database")]
public class Reader
{
    [Test]
    public void Uses() => Probe.Test(this);
}

[TestClass]
public class Writer
{
    [Test, ResourceLock("queue"), ResourceLock("database")]
    public void Uses() => Probe.Test(this);
}

[TestClass]
public class Solitary
{
    [Test, DoNotParallelize]
    public void Runs() => Probe.Test(this);
}
#endif
