namespace Ties;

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

public class Consumer
{
    [Test, DependsOn<Producer>(nameof(Producer.Makes))]
    public void Takes() => Probe.Test(this, Producer.HasRun);
}

public class SecondConsumer
{
    [Test, DependsOn(typeof(Producer))]
    public void Takes() => Probe.Test(this, Producer.HasRun);
}

[NotInParallel("database")]
public class Reader
{
    [Test]
    public void Uses() => Probe.Test(this);
}

public class Writer
{
    [Test, NotInParallel(["queue", "database"])]
    public void Uses() => Probe.Test(this);
}

public class Solitary
{
    [Test, NotInParallel]
    public void Runs() => Probe.Test(this);
}
