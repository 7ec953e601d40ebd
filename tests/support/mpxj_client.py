"""Run as a program: prints what MPXJ reads in each file, and the dates that its own scheduler gives."""

import json
import sys

import jpype
import mpxj  # noqa: F401  Importing it puts its jars on the class path.


def text(value):
    return None if value is None else str(value)


def described(path):
    project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
    properties = project.getProjectProperties()
    hours = jpype.JClass("org.mpxj.TimeUnit").HOURS

    def length(duration):
        return None if duration is None else duration.convertUnits(hours, properties).getDuration()

    tasks = [task for task in project.getTasks() if not task.getSummary()]
    rows = [
        {
            "name": text(task.getName()),
            "parent": task.getParentTask() and text(task.getParentTask().getName()),
            "start": text(task.getStart()),
            "finish": text(task.getFinish()),
            "hours": length(task.getDuration()),
            "actual_start": text(task.getActualStart()),
            "baseline_finish": text(task.getBaselineFinish()),
            "after": [
                [text(link.getPredecessorTask().getName()), text(link.getType()), length(link.getLag())]
                for link in task.getPredecessors()
            ],
            "resources": [
                text(item.getResource().getName())
                for item in task.getResourceAssignments()
                if item.getResource()
            ],
        }
        for task in tasks
    ]
    scheduler = "PrimaveraScheduler" if path.endswith(".xer") else "MicrosoftScheduler"
    jpype.JClass(f"org.mpxj.cpm.{scheduler}")().schedule(project, properties.getStartDate())
    for row, task in zip(rows, tasks):
        row["rescheduled_finish"] = text(task.getFinish())
    limits = {
        text(resource.getName()): [float(period.getUnits()) for period in resource.getAvailability()]
        for resource in project.getResources()
    }
    return {"tasks": {row["name"]: row for row in rows}, "limits": limits}


if __name__ == "__main__":
    jpype.startJVM(
        "-XX:TieredStopAtLevel=1",
        "-Dlog4j2.loggerContextFactory=org.apache.logging.log4j.simple.SimpleLoggerContextFactory",
    )
    print(json.dumps([described(path) for path in sys.argv[1:]]))
