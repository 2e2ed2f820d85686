using NUnit.Framework;
using ParallelTestSdk;

// NUnit records a failed assertion even if it is caught. Each name starts with the outcome that it must have.
namespace Waiting;

public class Assertions
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(2);
    private int attempts;

    [SetUp]
    public void Reset() => attempts = 0;

    [Test]
    public void Passed_at_the_third_attempt() => TestWait.Until(() => Assert.That(++attempts, Is.EqualTo(3)), Long);

    [Test]
    public Task Passed_after_awaits() =>
        TestWait.UntilAsync(async () => Assert.That(await Task.Run(() => ++attempts), Is.EqualTo(3)), Long);

    [Test]
    public void Passed_around_multiple() =>
        TestWait.Until(() => Multiple(() => Assert.That(++attempts, Is.EqualTo(3))), Long);

    [Test]
    public void Passed_inside_multiple() => Multiple(Passed_at_the_third_attempt);

    [Test]
    public void Passed_though_the_check_catches()
    {
        TestWait.Until(() => Swallow(() => Assert.That(++attempts, Is.EqualTo(3))), Long);
        Assert.That(attempts, Is.EqualTo(3));
    }

    [Test]
    public void Failed_at_the_suites_time_out() => TestWait.Until(() => Assert.That("real", Is.EqualTo("wanted")));

    [Test]
    public void Failed_before_the_wait() =>
        Multiple(() =>
        {
            Assert.That(1, Is.EqualTo(2));
            Passed_at_the_third_attempt();
        });

    [Test]
    public async Task Failed_after_the_wait()
    {
        await Passed_after_awaits();
        Swallow(() => Assert.Fail("recorded"));
    }

    [Test]
    public void Failed_on_a_background_thread()
    {
        using var done = new TestSignal();
        new Thread(() => done.Guard(() => Assert.Fail("in the background"))).Start();
        done.Wait(Long);
    }

    [Test]
    public void NotExecuted_when_ignored() => TestWait.Until(() => Assert.Ignore("not here"), Long);

#pragma warning disable CS0618 // NUnit 3 has no other delegate type.
    private static void Multiple(TestDelegate assertions) => Assert.Multiple(assertions);
#pragma warning restore CS0618

    private static void Swallow(Action assertion)
    {
        try
        {
            assertion();
        }
        catch (AssertionException) { }
    }
}
