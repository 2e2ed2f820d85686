using System.Net;
using System.Net.Sockets;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Library;

[Trait("Category", "Compact")]
public sealed class WorkerIdentityTests : IDisposable
{
    private readonly TempFolder temp = new();

    // This process holds a lock in its own folders until it ends, so on Windows removing them may fail.
    public void Dispose() => PrivateFolder.Remove(temp.Root);

    [Fact]
    public void The_variables_name_the_worker()
    {
        var worker = Worker(
            "TEST_ENV_NUMBER=12",
            "PARALLEL_TEST_GROUPS=4",
            "PARALLEL_TEST_ATTEMPT=2",
            "PARALLEL_TEST_RUN_ID=r",
            $"PARALLEL_TEST_SHARED={temp.Root}"
        );

        Assert.Equal(
            (12, 4, 2, "r", "shop_12"),
            (worker.Number, worker.Count, worker.Attempt, worker.RunId, worker.Name("shop"))
        );
        Assert.Equal(Path.Combine(temp.Root, "library", "worker_12"), worker.TempFolder);
        Assert.Empty(Directory.GetFileSystemEntries(worker.TempFolder));
    }

    [Fact]
    public void A_serial_run_is_worker_1_of_1_and_shares_nothing_with_another()
    {
        var one = Worker("TEST_ENV_NUMBER=");
        var other = Worker();

        Assert.Equal((1, 1, 1), (one.Number, one.Count, one.Attempt));
        Assert.NotEqual(one.RunId, other.RunId);
        Assert.NotEqual(one.OnceFolder, other.OnceFolder);
    }

    [Fact]
    public void Processes_with_only_a_run_id_share_by_it()
    {
        Assert.Equal(Worker("PARALLEL_TEST_RUN_ID=a").LockFolder, Worker("PARALLEL_TEST_RUN_ID=a").LockFolder);
        Assert.NotEqual(Worker("PARALLEL_TEST_RUN_ID=a").LockFolder, Worker("PARALLEL_TEST_RUN_ID=b").LockFolder);
    }

    [Fact]
    public void Bad_variables_are_named()
    {
        Assert.StartsWith(
            "TEST_ENV_NUMBER is 'x'.",
            Assert.Throws<InvalidOperationException>(() => Worker("TEST_ENV_NUMBER=x")).Message
        );
        Assert.Throws<DirectoryNotFoundException>(() => Worker($"PARALLEL_TEST_SHARED={temp["gone"]}").TempFolder);
    }

    [Fact]
    public void The_folder_of_a_killed_process_is_removed_and_that_of_a_live_one_is_not()
    {
        var live = Folders.CreateForProcess(temp.Root);
        var killed = Directory.CreateDirectory(temp["ParallelTestSdk-process-killed"]).FullName;
        var anHourAgo = DateTime.UtcNow.AddHours(-1);
        Directory.SetLastWriteTimeUtc(live, anHourAgo);
        Directory.SetLastWriteTimeUtc(killed, anHourAgo);

        Folders.CreateForProcess(temp.Root);

        Assert.Equal((true, false), (Directory.Exists(live), Directory.Exists(killed)));
    }

    [Fact]
    public void A_free_port_can_be_listened_on_and_is_not_given_twice()
    {
        var port = ParallelWorker.FreePort();
        Assert.Null(PortLease.TryTake(port));

        using var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
    }

    private WorkerIdentity Worker(params string[] assignments)
    {
        var variables = assignments
            .Select(assignment => assignment.Split('=', count: 2))
            .ToDictionary(parts => parts[0], parts => parts[1]);
        return new WorkerIdentity(variables.GetValueOrDefault, temp.Root);
    }
}
