// Stands in for the three Harmonic plugins of urdf/gazebo.xacro, in Gazebo Classic.
// Standard input is a packet socket, and each packet is a word and some numbers.
#include <sys/socket.h>

#include <atomic>
#include <sstream>
#include <thread>

#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/physics.hh>
#include <gazebo/sensors/RaySensor.hh>
#include <gazebo/sensors/SensorsIface.hh>

using namespace gazebo;

class Link : public ModelPlugin {
  void Load(physics::ModelPtr loaded, sdf::ElementPtr sdf) override {
    effort = sdf->Get<double>("effort");  // This release drops a continuous joint's own.
    model = loaded;
    world = model->GetWorld();
    wheels[0] = model->GetJoint("left_wheel_joint");
    wheels[1] = model->GetJoint("right_wheel_joint");
    stepping = event::Events::ConnectWorldUpdateBegin([this](auto &) { Step(); });
    std::thread([this] { Listen(); }).detach();  // It must hear while the world is paused.
  }

  void Listen() {
    char packet[64];
    for (ssize_t size; (size = recv(0, packet, sizeof packet, 0)) > 0;) {
      std::istringstream in(std::string(packet, size));
      std::string word;
      double value;
      in >> word >> value;
      if (word == "left") speeds[0] = value;
      if (word == "right") speeds[1] = value;
      if (word == "pause") world->SetPaused(value);
      if (word == "pace") {
        world->Physics()->SetRealTimeUpdateRate(value / world->Physics()->GetMaxStepSize());
      }
    }
    _exit(0);
  }

  void Step() {
    for (int side : {0, 1}) {  // Like JointController, it keeps the last command for ever.
      wheels[side]->SetParam("fmax", 0, effort);
      wheels[side]->SetParam("vel", 0, speeds[side].load());
    }
    if (world->Iterations() % 4 == 0) {
      Send("joints", {wheels[0]->Position(0), wheels[1]->Position(0)});
    }
    if (world->Iterations() % 20 == 0) {
      const auto at = model->WorldPose().Pos();
      const auto turn = model->WorldPose().Rot();
      Send("pose", {at.X(), at.Y(), at.Z(), turn.X(), turn.Y(), turn.Z(), turn.W()});
    }
    if (!lidar) {
      lidar = std::dynamic_pointer_cast<sensors::RaySensor>(sensors::get_sensor("lidar"));
      if (lidar) scanning = lidar->ConnectUpdated([this] { Scan(); });
    }
  }

  void Scan() {
    std::vector<double> numbers;
    lidar->Ranges(numbers);
    numbers.insert(numbers.begin(), {lidar->AngleMin().Radian(), lidar->AngleResolution(),
                                     lidar->RangeMin(), lidar->RangeMax()});
    Send("scan", numbers);
  }

  void Send(const char *word, const std::vector<double> &numbers) {
    std::ostringstream out;
    out.precision(9);
    out << word << ' ' << world->SimTime().Double();
    for (double number : numbers) out << ' ' << number;
    send(0, out.str().data(), out.str().size(), MSG_DONTWAIT);
  }

  double effort;
  physics::ModelPtr model;
  physics::WorldPtr world;
  physics::JointPtr wheels[2];
  sensors::RaySensorPtr lidar;
  event::ConnectionPtr stepping, scanning;
  std::atomic<double> speeds[2] = {0, 0};
};

GZ_REGISTER_MODEL_PLUGIN(Link)
