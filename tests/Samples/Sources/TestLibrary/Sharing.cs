using System.Net;
using System.Net.Sockets;
using NUnit.Framework;
using ParallelTestSdk;

// Two classes of equal size, so that two workers get one each.
namespace Sharing;

public abstract class Both
{
    [Test, Order(1)]
    public void Knows_its_worker()
    {
        var port = ParallelWorker.FreePort();
        new TcpListener(IPAddress.Loopback, port).Start();
        var worker = $"{ParallelWorker.Name("shop")} of {ParallelWorker.Count}";
        Probe.Ran($"worker:{worker}|{ParallelWorker.RunId}|{port}|{ParallelWorker.TempFolder}");
    }

    [Test, Order(2)]
    public async Task Shares_a_result()
    {
        Probe.Test(this);
        var result = await AcrossWorkers.RunOnceAsync("seed", () => Task.Run(() =>
            {
                Probe.Ran("once:seed");
                return Guid.NewGuid().ToString();
            }));
        Probe.Ran($"result:{result}");
    }

    [Test, Order(3)]
    public void Shares_a_failure()
    {
        try
        {
            AcrossWorkers.RunOnce("migrate", () => Probe.Ran("once:migrate"));
        }
        catch (RunOnceException error)
        {
            Probe.Ran($"failure:{error.Message}");
        }
    }
}

public class Holder : Both
{
    [Test, Order(4)]
    public void Holds_a_lock_in_a_run_once_action()
    {
        using var held = AcrossWorkers.Lock("printer");
        AcrossWorkers.RunOnce("print", () => Probe.Ran("once:print"));
    }
}

public class Waiter : Both
{
    [Test, Order(4)]
    public void Gets_the_lock_after_its_holder()
    {
        Probe.Ran("lock:before");
        Probe.Ran(IsHeld() ? "lock:held" : "lock:free");
        using var held = AcrossWorkers.Lock("printer", TimeSpan.FromMinutes(2));
        Probe.Ran("lock:taken");
        AcrossWorkers.RunOnce("print", () => Probe.Ran("once:print"));
    }

    private static bool IsHeld()
    {
        try
        {
            AcrossWorkers.Lock("printer", TimeSpan.Zero).Dispose();
            return false;
        }
        catch (TimeoutException)
        {
            return true;
        }
    }
}
